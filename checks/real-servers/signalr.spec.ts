import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, test as base } from '../../e2e/support/fixtures.ts';
import { aspNet } from './commands.ts';
import { ServerProcess } from './server-process.ts';

/** The ASP.NET server with its hub. It keeps its port and its keys through a restart. */
class HubServer {
  readonly process = new ServerProcess();
  readonly #keys = mkdtempSync(join(tmpdir(), 'hub-keys-'));
  readonly #appOrigin: string;
  readonly #setup: string;

  constructor(appOrigin: string, setup: string) {
    this.#setup = setup;
    this.#appOrigin = appOrigin;
  }

  start() {
    return this.process.start(aspNet(this.#setup), {
      APP_ORIGIN: this.#appOrigin,
      DATA_FOLDER: this.#keys,
      SERVER_PORT: URL.parse(this.process.url)?.port ?? '0',
    });
  }

  loseKeys() {
    rmSync(this.#keys, { recursive: true, force: true });
  }

  async users() {
    return (await fetch(`${this.process.url}/control/connections`)).json();
  }

  send(text) {
    return fetch(`${this.process.url}/control/send?text=${text}`);
  }

  closeConnections() {
    return fetch(`${this.process.url}/control/close`);
  }
}

const test = base.extend<any, any>({
  hasCookie: [false, { option: true }],
  async hub({ site, hasCookie }, use) {
    const hub = new HubServer(site.url, hasCookie ? 'json' : 'tokens');
    await hub.start();
    await use(hub);
    await hub.process.stop();
    hub.loseKeys();
  },
  /** A tab that talks to the server directly, since the relay passes no WebSocket. */
  async tab({ site, hub, open, hasCookie }, use) {
    site.setup = { recipe: hasCookie ? 'aspNetSession' : 'aspNet' };
    site.prelude = `document.head.insertAdjacentHTML('beforeend', '<base href="${hub.process.url}/">')`;
    await use(await open({ script: `${site.url}/harness/main.js` }));
  },
});

const logIn = async (tab, name) => expect(await tab.login(`${name}@example.com`)).toBe('ok');
const listen = (tab) => tab.listen('signalR', '/hub');

async function expectToHear({ hub, tab }, text, user) {
  await expect.poll(() => hub.users(), { timeout: 40_000 }).toEqual([user]);
  await hub.send(text);
  await expect.poll(tab.latestMessage).toBe(`${text}, ${user}`);
}

async function connect({ hub, tab }) {
  await logIn(tab, 'alice');
  await listen(tab);
  await expectToHear({ hub, tab }, 'Hello', 'alice');
}

test.describe('SignalR on ASP.NET Core with tokens', () => {
  defineChecks();

  test('goes on with a new token when the first expires', async ({ hub, tab }) => {
    await hub.process.control({ lifetimeS: 4 });
    await logIn(tab, 'alice');
    await hub.process.control({ lifetimeS: 600 });
    const firstSocket = tab.page.waitForEvent('websocket');
    await listen(tab);
    await (await firstSocket).waitForEvent('close');
    await expect.poll(tab.events).toEqual(['signed-in', 'refreshed']);
    await expectToHear({ hub, tab }, 'Again', 'alice');
  });
});

test.describe('SignalR on ASP.NET Core with a cookie', () => {
  test.use({ hasCookie: true });
  defineChecks();
});

function defineChecks() {
  test('uses a WebSocket, follows the user, and ends with a logout', async ({ hub, tab }) => {
    const opening = tab.page.waitForEvent('websocket');
    await connect({ hub, tab });
    expect((await opening).isClosed()).toBe(false);
    await logIn(tab, 'bob');
    await expectToHear({ hub, tab }, 'Welcome', 'bob');
    await tab.logout();
    await expect.poll(() => hub.users()).toEqual([]);
    expect(await tab.latestMessage()).toBeNull();
  });

  test('starts again after the server has closed the connection', async ({ hub, tab }) => {
    await connect({ hub, tab });
    await hub.closeConnections();
    await expectToHear({ hub, tab }, 'Again', 'alice');
  });

  test('starts once a server that was down is up', async ({ hub, tab }) => {
    await logIn(tab, 'alice');
    await hub.process.stop();
    const failure = tab.page.waitForEvent('requestfailed');
    await listen(tab);
    await failure;
    await hub.start();
    await expectToHear({ hub, tab }, 'Hello', 'alice');
  });

  test('survives a restart of the server', async ({ hub, tab }) => {
    await connect({ hub, tab });
    await hub.process.stop();
    await hub.start();
    await expectToHear({ hub, tab }, 'Again', 'alice');
    expect(await tab.events()).toEqual(['signed-in']);
  });

  test('signs out after a restart that has lost the keys', async ({ hub, tab }) => {
    await connect({ hub, tab });
    await hub.process.stop();
    hub.loseKeys();
    await hub.start();
    await expect.poll(tab.reason, { timeout: 40_000 }).toBe('refused');
    await logIn(tab, 'alice');
    await expectToHear({ hub, tab }, 'Back', 'alice');
  });
}
