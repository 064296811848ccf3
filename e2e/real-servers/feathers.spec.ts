import { authenticate, AuthenticationService, JWTStrategy } from '@feathersjs/authentication';
import { LocalStrategy } from '@feathersjs/authentication-local';
import { feathers } from '@feathersjs/feathers';
import { bodyParser, errorHandler, koa, parseAuthentication, rest } from '@feathersjs/koa';
import { MemoryService } from '@feathersjs/memory';
import { expect, test } from '../support/fixtures.ts';

test('the Feathers recipe against Feathers', async ({ site, signIn, context }) => {
  const app = koa(feathers());
  app.set('authentication', {
    secret: crypto.randomUUID(),
    entity: 'user',
    service: 'users',
    authStrategies: ['jwt', 'local'],
    jwtOptions: { expiresIn: '1h' },
    local: { usernameField: 'email', passwordField: 'password' },
  });
  app.use(errorHandler()).use(parseAuthentication()).use(bodyParser()).configure(rest());
  app.use('users', new MemoryService({ startId: 1 }));
  const authentication = new AuthenticationService(app);
  const local = new LocalStrategy();
  authentication.register('jwt', new JWTStrategy());
  authentication.register('local', local);
  app.use('authentication', authentication);
  app.use('api/me', { find: async ({ user }) => ({ me: user.email }) });
  app.service('api/me').hooks({ around: { all: [authenticate('jwt')] } });
  await app.setup();
  await app
    .service('users')
    .create({ email: 'alice', password: await local.hashPassword('right-horse', {}) });
  let logouts = 0;
  app.on('logout', () => logouts++);
  site.routes.use(app.callback());
  site.setup.recipe = 'feathers';

  await context.clock.install();
  const [tab] = await signIn();
  await tab.reload();
  expect(await tab.get()).toBe('alice');
  await tab.logout();
  expect([logouts, await tab.get()]).toEqual([1, 'failed: 401']);
  expect(await tab.login('alice', { password: 'wrong' })).toBe('failed: invalid-credentials');
  await tab.login();
  await context.clock.fastForward(3_601_000);
  await expect.poll(tab.reason).toBe('expired');
});
