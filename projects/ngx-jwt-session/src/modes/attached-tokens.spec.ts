import { restBackend, withBackend } from 'ngx-jwt-session';
import { testToken } from 'ngx-jwt-session/testing';
import { server, signedInTab } from '../../test/tab';
import { until } from '../../test/waiting';

const readAttachedTokens = (reply) => ({ accessToken: reply.header('x-token') });
const attaching = { features: [withBackend(restBackend({ readAttachedTokens }))] };

function attach(sub, lifetimeS) {
  const token = testToken({ sub, exp: Math.floor(Date.now() / 1000) + lifetimeS });
  server.script('/api/me', { headers: { 'x-token': token } });
  return token;
}

describe('tokens attached to a reply', () => {
  it('count only if newer and for the same user', async () => {
    const tab = await signedInTab(attaching);
    const [newer] = [attach('alice', 200), attach('alice', 150), attach('bob', 300)];
    for (let i = 0; i < 3; i++) await tab.get();
    expect(await tab.auth.getAccessToken()).toBe(newer);
  });

  it('never displace the refresh token that a refresh under way brings', async () => {
    const tab = await signedInTab(attaching);
    const answer = server.hold('/api/refresh');
    const refresh = tab.auth.refresh();
    await until(() => server.to('/api/refresh').length);
    attach('alice', 200);
    await tab.get();
    answer();
    await refresh;
    await tab.auth.refresh();
    expect(server.reuses).toBe(0);
  });
});
