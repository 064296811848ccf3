import { expect, test as base } from '../../e2e/support/fixtures.ts';
import { Site } from '../../e2e/support/site.ts';
import { Relay } from './relay.ts';
import { ServerProcess } from './server-process.ts';

export { expect };

const test = base.extend<any, any>({
  framework: [undefined, { option: true, scope: 'worker' }],
  running: [
    async ({ framework }, use) => {
      const [app, other] = [await new Site().start(), await new Site().start()];
      const server = new ServerProcess();
      await server.start(framework.command, { APP_ORIGIN: app.url, ...framework.env });
      const api = framework.isElsewhere ? other : app;
      const relay = new Relay(server.url);
      api.leavesRootToRoutes = true;
      api.routes.use((request, response) => relay.handle(request, response));
      app.prelude = `document.head.insertAdjacentHTML('beforeend', '<base href="${api.url}/">')`;
      app.setup = { recipe: framework.recipe };
      await use({ app, api, server, relay });
      await Promise.all([server, app, other].map((each) => each.stop()));
    },
    { scope: 'worker' },
  ],
  site: ({ running }, use) => use(running.app),
  async visit({ running, open, framework }, use, testInfo) {
    const { app, server, relay } = running;
    server.output = '';
    relay.calls = [];
    await use(async (setup = {}, route = '/') => {
      const tab = await open({ script: `${app.url}/harness/main.js`, ...setup }, route);
      await tab.call('whenReady');
      const logIn = (name = 'alice', more = {}, options = {}) =>
        tab.call('login', { ...framework.fields(name), password: 'right-horse', ...more }, options);
      const { nameOf = (user) => user.name } = framework;
      return { tab, logIn, name: () => tab.profile().then((user) => user && nameOf(user)) };
    });
    await testInfo.attach('server output', { body: server.output });
    const calls = relay.calls.map(({ method, url, status }) => `${method} ${url} ${status}`);
    await testInfo.attach('calls', { body: calls.join('\n') });
  },
  /** Whom the server takes the browser for, asked outside the app. */
  serverKnows: ({ running, context }, use) =>
    use(async () => {
      const headers = { Accept: 'application/json' };
      const url = `${running.api.url}/api/me`;
      const reply = await context.request.get(url, { headers, maxRedirects: 0 });
      return reply.ok() ? (await reply.json()).me : 'nobody';
    }),
});

/** A `test` for one of the servers in `session-servers.ts`. */
export const testOf = (framework) =>
  test.extend<any, any>({ framework: [framework, { scope: 'worker' }] });
