import { provideHttpClient } from '@angular/common/http';
import { withUser } from 'ngx-jwt-session';
import { testToken } from 'ngx-jwt-session/testing';
import { auth as idTokenRecipe } from '../../../../../docs/recipes/id-token';
import { openTab, server, startApp, tabOf } from '../../../test/tab';
import { until } from '../../../test/waiting';

const inReply = (body) => body.user;
const setup = (more = {}) => ({
  storage: 'local' as const,
  features: [withUser({ fromLogin: inReply, fromRefresh: inReply, ...more })],
});
const replyWith = (user?) => ({ body: { ...server.issue(user?.id ?? 'alice'), user } });

async function signedInAdmin(more = {}) {
  const tab = await openTab(setup(more));
  server.script('/api/login', replyWith({ id: 'alice', roles: ['user', 'admin'] }));
  await tab.login();
  return tab;
}

describe('fromRefresh', () => {
  beforeEach(() => (server.opaque = true));

  it('takes a role away in every tab, and after a reload', async () => {
    const [a, b] = [await signedInAdmin(), await openTab(setup())];
    server.script('/api/refresh', replyWith({ id: 'alice', roles: ['user'] }));
    server.voidAccessTokens();
    await a.auth.refresh();
    expect(a.auth.roles()).toEqual(['user']);
    await until(() => !b.auth.hasRole('admin'));
    const reloaded = await openTab(setup());
    await reloaded.auth.whenReady();
    expect([reloaded.auth.roles(), b.events]).toEqual([['user'], ['refreshed']]);
  });

  it('keeps the user if a reply has none', async () => {
    const { auth } = await signedInAdmin();
    const before = auth.user();
    server.script('/api/refresh', replyWith());
    await auth.refresh();
    expect(auth.user()).toBe(before);
  });

  it('begins a new session for another person', async () => {
    const tab = await signedInAdmin();
    server.voidAccessTokens();
    server.script('/api/refresh', replyWith({ id: 'bob', roles: [] }));
    const { error } = await tab.post().catch((failure) => failure);
    expect([error.code, tab.auth.user()]).toEqual(['session-changed', { id: 'bob', roles: [] }]);
  });

  it('saves the request to the url', async () => {
    const { auth } = await signedInAdmin({ url: '/api/user' });
    server.script('/api/refresh', replyWith({ id: 'alice', roles: ['user'] }));
    await auth.refresh();
    expect([auth.roles(), server.to('/api/user')]).toEqual([['user'], []]);
  });

  it("reads an id_token in the manual's recipe", async () => {
    const replyFor = (role) => ({
      body: {
        access_token: 'encrypted',
        refresh_token: 'r',
        id_token: testToken({ sub: '1', role }),
      },
    });
    server.script('/connect/token', replyFor(['Shop Admin', 'Clerk']), replyFor('Shop Admin'));
    const { auth, login } = tabOf(await startApp([provideHttpClient(), idTokenRecipe]));
    await login();
    expect(auth.roles()).toEqual(['Shop Admin', 'Clerk']);
    await auth.refresh();
    expect(auth.roles()).toEqual(['Shop Admin']);
  });
});
