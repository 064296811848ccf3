// NestJS with a code-first GraphQL schema, Apollo's driver, and Passport's JWT strategy as a guard.
// With the argument `own-codes`, each error is only `{ message, code }`, with a status as its code.
import 'reflect-metadata';
import { randomUUID } from 'node:crypto';
import { unwrapResolverError } from '@apollo/server/errors';
import {
  ApolloServerPluginSchemaReportingDisabled,
  ApolloServerPluginUsageReportingDisabled,
} from '@apollo/server/plugin/disabled';
import { ApolloDriver } from '@nestjs/apollo';
import { Body, Controller, Inject, Injectable, Module, Post, UseGuards } from '@nestjs/common';
import { ConflictException, HttpException, UnauthorizedException } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { Args, Context, Field, ID, Mutation, ObjectType, Query, Resolver } from '@nestjs/graphql';
import { GqlExecutionContext, GraphQLModule } from '@nestjs/graphql';
import { JwtModule, JwtService } from '@nestjs/jwt';
import { AuthGuard, PassportModule, PassportStrategy } from '@nestjs/passport';
import { ExtractJwt, Strategy } from 'passport-jwt';

const secret = randomUUID();
const settings = { lifetimeS: 60, isRevoked: false };
const accounts = [
  {
    id: '1',
    name: 'alice',
    email: 'alice@example.com',
    password: 'right-horse',
    roles: ['editor'],
  },
];
/** The account of each refresh token that has not been used yet. */
const sessions = new Map();

@ObjectType()
class User {
  @Field(() => ID) id;
  @Field(() => String) name;
  @Field(() => String) email;
  @Field(() => [String]) roles;
}

@ObjectType()
class Tokens {
  @Field(() => String) accessToken;
  @Field(() => String) refreshToken;
}

@Injectable()
class JwtStrategy extends PassportStrategy(Strategy) {
  constructor() {
    super({ jwtFromRequest: ExtractJwt.fromAuthHeaderAsBearerToken(), secretOrKey: secret });
  }

  validate({ sub }) {
    return !settings.isRevoked && accounts.find(({ id }) => id === sub);
  }
}

@Injectable()
class GqlAuthGuard extends AuthGuard('jwt') {
  getRequest(context) {
    return GqlExecutionContext.create(context).getContext().req;
  }
}

@Injectable()
class AdminGuard {
  canActivate(context) {
    return GqlExecutionContext.create(context).getContext().req.user.roles.includes('admin');
  }
}

/** An argument of the type `String!`. esbuild emits no types for NestJS to read. */
const Text = (name) => (resolver, method, index) => {
  Reflect.defineMetadata('design:paramtypes', [String, String], resolver, method);
  Args(name)(resolver, method, index);
};

@Resolver()
class AuthResolver {
  @Inject(JwtService) jwt: JwtService;

  @Mutation(() => Tokens)
  signUp(@Text('email') email, @Text('password') password) {
    if (accounts.some((each) => each.email === email)) {
      throw new ConflictException('This address has an account already.');
    }
    accounts.push({ id: randomUUID(), name: email.split('@')[0], email, password, roles: [] });
    return this.issueTokens(accounts.at(-1));
  }

  @Mutation(() => Tokens)
  login(@Text('email') email, @Text('password') password) {
    return this.issueTokens(
      accounts.find((each) => each.email === email && each.password === password),
    );
  }

  @Mutation(() => Tokens)
  refresh(@Text('refreshToken') refreshToken) {
    const account = sessions.get(refreshToken);
    sessions.delete(refreshToken);
    return this.issueTokens(account);
  }

  @Mutation(() => Boolean)
  logout(@Text('refreshToken') refreshToken) {
    return sessions.delete(refreshToken);
  }

  issueTokens(account) {
    if (!account) throw new UnauthorizedException();
    const refreshToken = randomUUID();
    sessions.set(refreshToken, account);
    const accessToken = this.jwt.sign({ sub: account.id }, { expiresIn: settings.lifetimeS });
    return { accessToken, refreshToken };
  }
}

@UseGuards(GqlAuthGuard)
@Resolver()
class UserResolver {
  @Query(() => User)
  me(@Context() { req }) {
    return req.user;
  }

  @Mutation(() => User)
  saveProfile(@Context() { req }) {
    return req.user;
  }

  @UseGuards(AdminGuard)
  @Query(() => User)
  admin(@Context() { req }) {
    return req.user;
  }
}

@Controller()
class ControlController {
  @Post('control')
  control(@Body() changes) {
    Object.assign(settings, changes);
    if (settings.isRevoked) sessions.clear();
    return { sessions: sessions.size };
  }
}

function withOwnCode({ message }, error) {
  const thrown = unwrapResolverError(error);
  return { message, code: thrown instanceof HttpException ? thrown.getStatus() : 500 };
}

@Module({
  imports: [
    GraphQLModule.forRoot({
      driver: ApolloDriver,
      autoSchemaFile: true,
      graphiql: false,
      formatError: process.argv[2] === 'own-codes' ? withOwnCode : undefined,
      plugins: [
        ApolloServerPluginSchemaReportingDisabled(),
        ApolloServerPluginUsageReportingDisabled(),
      ],
    }),
    PassportModule.register({}),
    JwtModule.register({ secret }),
  ],
  controllers: [ControlController],
  providers: [JwtStrategy, AuthResolver, UserResolver],
})
class AppModule {}

const app = await NestFactory.create(AppModule, { logger: ['error'] });
app.enableCors({ origin: process.env.APP_ORIGIN });
const server = await app.listen(0, '127.0.0.1');
console.log(`Listening on ${server.address().port}`);
