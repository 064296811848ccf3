// NestJS with Passport's local and JWT strategies and a guard for roles, as its docs set them up.
import 'reflect-metadata';
import { randomUUID } from 'node:crypto';
import { Body, Controller, Get, Inject, Injectable, Module, Post, Request } from '@nestjs/common';
import { SetMetadata, UnauthorizedException, UseGuards } from '@nestjs/common';
import { NestFactory, Reflector } from '@nestjs/core';
import { JwtModule, JwtService } from '@nestjs/jwt';
import { AuthGuard, PassportModule, PassportStrategy } from '@nestjs/passport';
import { ExtractJwt, Strategy as Jwt } from 'passport-jwt';
import { Strategy as Local } from 'passport-local';

const secret = randomUUID();
const alice = { userId: 1, username: 'alice', roles: ['editor'] };
const settings = { lifetimeS: 60, isRevoked: false };

@Injectable()
class LocalStrategy extends PassportStrategy(Local) {
  validate(username, password) {
    if (username !== 'alice' || password !== 'right-horse') throw new UnauthorizedException();
    return alice;
  }
}

@Injectable()
class JwtStrategy extends PassportStrategy(Jwt) {
  constructor() {
    super({ jwtFromRequest: ExtractJwt.fromAuthHeaderAsBearerToken(), secretOrKey: secret });
  }

  validate({ sub }) {
    if (sub !== alice.userId || settings.isRevoked) throw new UnauthorizedException();
    return alice;
  }
}

@Injectable()
class RolesGuard {
  @Inject(Reflector) reflector: Reflector;

  canActivate(context) {
    const { user } = context.switchToHttp().getRequest();
    return this.reflector
      .get('roles', context.getHandler())
      .some((role) => user.roles.includes(role));
  }
}

@Controller()
class AppController {
  @Inject(JwtService) jwt: JwtService;

  @UseGuards(AuthGuard('local'))
  @Post('auth/login')
  login(@Request() { user }) {
    const claims = { sub: user.userId, username: user.username };
    return { access_token: this.jwt.sign(claims, { expiresIn: settings.lifetimeS }) };
  }

  @UseGuards(AuthGuard('jwt'))
  @Get('profile')
  profile(@Request() { user }) {
    return user;
  }

  @Post('control')
  control(@Body() changes) {
    return Object.assign(settings, changes);
  }
}

@UseGuards(AuthGuard('jwt'))
@Controller('api')
class ApiController {
  @Get('me')
  read(@Request() { user }) {
    return { me: user.username };
  }

  @Post('me')
  write(@Request() { user }) {
    return { me: user.username };
  }

  @SetMetadata('roles', ['admin'])
  @UseGuards(RolesGuard)
  @Get('admin')
  admin(@Request() { user }) {
    return { me: user.username };
  }
}

@Module({
  imports: [PassportModule.register({}), JwtModule.register({ secret })],
  controllers: [AppController, ApiController],
  providers: [LocalStrategy, JwtStrategy],
})
class AppModule {}

const app = await NestFactory.create(AppModule, { logger: ['error'] });
app.enableCors({ origin: process.env.APP_ORIGIN });
const server = await app.listen(0, '127.0.0.1');
console.log(`Listening on ${server.address().port}`);
