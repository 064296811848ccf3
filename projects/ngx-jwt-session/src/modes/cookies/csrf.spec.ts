import { withBackend, withUser } from 'ngx-jwt-session';
import { cookieSession } from 'ngx-jwt-session/backends';
import { mapStorage, openTab, server, signedInTab, storageKey } from '../../../test/tab';
import { failure, settle, until } from '../../../test/waiting';

const setup = (more = {}) => ({
  features: [withBackend(cookieSession({ csrfUrl: '/api/csrf' })), withUser({ url: '/api/user' })],
  ...more,
});
const sentTo = (path) => server.to(path).map(({ headers }) => headers.get('X-XSRF-TOKEN'));
const fetches = () => server.to('/api/csrf').length;

async function reload(tab, options = setup()) {
  await settle();
  tab.close();
  const next = await openTab(options);
  await next.auth.whenReady();
  await settle();
  return next;
}

describe('a CSRF token in a cookie', () => {
  let cookie: jasmine.Spy;
  beforeEach(() => {
    Object.assign(server, { jar: {}, isCookieOnly: true });
    cookie = spyOnProperty(document, 'cookie').and.returnValue('');
    // As with ASP.NET, the token is bound to the user, and a login does not change the cookie.
    const boundToUser = ({ token }) => {
      cookie.and.returnValue(`XSRF-TOKEN=for-${server.userOf(token) ?? 'nobody'}`);
      return {};
    };
    server.script('/api/csrf', ...Array(20).fill(boundToUser));
  });

  const stores = {
    localStorage: () => undefined,
    'an asynchronous store': () => {
      const store = mapStorage();
      return { ...store, getItem: async (key) => store.getItem(key) };
    },
  };
  for (const [name, store] of Object.entries(stores)) {
    it(`goes with the first write after a reload at once, with ${name}`, async () => {
      const options = setup({ storage: store() });
      const tab = await reload(await signedInTab(options), options);
      const saving = tab.post();
      expect([sentTo('/api/me'), fetches()]).toEqual([['for-alice'], 2]);
      await tab.auth.logout();
      expect(await saving).toEqual({ user: 'alice' });
    });
  }

  it("goes with a visitor's first write after a reload at once", async () => {
    const first = await openTab(setup());
    await first.post('/api/public');
    const saving = (await reload(first)).post('/api/public');
    expect(sentTo('/api/public')).toEqual(['for-nobody', 'for-nobody']);
    await saving;
  });

  it("is fetched again if it may be the visitor's, as in a session of an earlier release", async () => {
    const first = await signedInTab(setup());
    await settle();
    localStorage.removeItem(`${storageKey}:csrf`);
    cookie.and.returnValue('XSRF-TOKEN=for-nobody');
    await (await reload(first)).post();
    expect(sentTo('/api/me')).toEqual(['for-alice']);
  });

  it('is fetched again after a logout and a reload, and leaves nothing stored until then', async () => {
    const first = await signedInTab(setup());
    await first.auth.logout();
    const tab = await reload(first);
    expect(localStorage.length).toBe(0);
    await tab.post('/api/public');
    expect(sentTo('/api/public')).toEqual(['for-nobody']);
  });

  it('is fetched again after a reload if a write was turned down with no reason', async () => {
    const first = await signedInTab(setup());
    await settle();
    cookie.and.returnValue('XSRF-TOKEN=from-before-a-restart');
    server.script('/api/me', { status: 400 });
    await failure(first.post());
    await (await reload(first)).post();
    expect(sentTo('/api/me')).toEqual(['from-before-a-restart', 'for-alice']);
  });

  it('goes as it is with a write of a page that is being left', async () => {
    cookie.and.returnValue('XSRF-TOKEN=at-hand');
    const tab = await openTab(setup());
    dispatchEvent(new Event('pagehide'));
    const saving = tab.post('/api/public');
    expect(sentTo('/api/public')).toEqual(['at-hand']);
    await saving;
  });
});

describe('a CSRF token that changes at each refresh', () => {
  for (const way of [
    'the reply of csrfUrl',
    'a cookie from csrfUrl',
    'a cookie from the refresh',
  ]) {
    it(`is the new one in a replay, if it comes in ${way}`, async () => {
      Object.assign(server, { jar: {}, isCookieOnly: true });
      const current = () => `after-${server.to('/api/refresh').length}`;
      let issued = '';
      spyOnProperty(document, 'cookie').and.callFake(() => {
        if (way === 'the reply of csrfUrl') return '';
        return `XSRF-TOKEN=${way === 'a cookie from csrfUrl' ? issued : current()}`;
      });
      server.script(
        '/api/csrf',
        ...Array(9).fill(() => ({ body: { token: (issued = current()) } })),
      );
      const tab = await signedInTab(setup());
      await until(() => tab.auth.user());
      server.voidAccessTokens();
      await tab.post();
      expect(sentTo('/api/me')).toEqual(['after-0', 'after-1']);
      expect(fetches()).toBe(way === 'a cookie from the refresh' ? 2 : 3);
    });
  }
});
