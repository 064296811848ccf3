import { expect, test as base } from '../../e2e/support/fixtures.ts';
import { Site } from '../../e2e/support/site.ts';
import { Relay } from './relay.ts';
import { ServerProcess } from './server-process.ts';

export const LONG_LIFETIME_S = 600;

/** Two reads and a write, which a page starts together. */
const THREE_REQUESTS = '[app.get(), app.fetch(), app.post()]';
const THREE_OPERATIONS = `['{ me { name } }', '{ me { id name } }', 'mutation { saveProfile { name } }']
  .map(operate)`;

export { expect };

export const test = base.extend<any, any>({
  description: [undefined, { option: true }],
  /** A server must know the app's origin at its start, so both origins last for the whole run. */
  origins: [
    async ({}, use) => {
      const origins = { same: await new Site().start(), another: await new Site().start() };
      await use(origins);
      Object.values(origins).forEach((site) => site.stop());
    },
    { scope: 'worker' },
  ],
  /** Starts a server when the first check needs it. */
  serverFor: [
    async ({ origins }, use) => {
      const servers = new Map<object, ServerProcess>();
      await use(async (description) => {
        if (!servers.has(description)) {
          servers.set(description, new ServerProcess());
          await servers.get(description).start(description.command, {
            APP_ORIGIN: origins.same.url,
            API_ORIGIN: origins[description.origin].url,
          });
        }
        return servers.get(description);
      });
      await Promise.all([...servers.values()].map((server) => server.stop()));
    },
    { scope: 'worker' },
  ],
  /** The description's server, on which alice has no session. */
  async server({ description, serverFor }, use, testInfo) {
    const server = await serverFor(description);
    await server.control({ isRevoked: true });
    await server.control({ isRevoked: false, lifetimeS: LONG_LIFETIME_S });
    server.output = '';
    await use(server);
    await testInfo.attach('server output', { body: server.output });
  },
  async relay({ description, origins, server }, use) {
    const relay = new Relay(server.url);
    const { routes } = origins[description.origin];
    routes.use((request, response) => relay.handle(request, response));
    await use(relay);
    routes.stack.pop();
  },
  /** The recipes have relative URLs. A `<base>` takes them to the server's origin as they are. */
  async site({ description, origins, relay: _relay }, use) {
    const site = origins.same;
    const base = `<base href="${origins[description.origin].url}/">`;
    site.setup = { recipe: description.recipe };
    site.prelude = `document.head.insertAdjacentHTML('beforeend', '${base}')`;
    await use(site);
  },
  /** Opens a tab, with the same functions for a REST and a GraphQL server. */
  openTab: ({ description, open, site }, use) =>
    use(async () => {
      const tab = await open({ script: `${site.url}/harness/main.js` });
      const operate = (text) => tab.page.evaluate(`operate('${text}')`);
      const isRest = description.api === 'rest';
      const started = () => expect.poll(tab.status).not.toBe('restoring');
      await started();
      return {
        app: tab,
        reload: () => tab.reload().then(started),
        logIn: (password = 'right-horse') => tab.call('login', { ...description.login, password }),
        user: () => tab.call(description.user[0]),
        read: () => (isRest ? tab.get() : operate('{ me { name } }')),
        readAsAdmin: () => (isRest ? tab.get('/api/admin') : operate('{ admin { name } }')),
        useApi: () =>
          tab.page.evaluate(`Promise.all(${isRest ? THREE_REQUESTS : THREE_OPERATIONS})`),
      };
    }),
});
