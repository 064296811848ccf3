import { inject } from '@angular/core';
import { gql } from '@apollo/client';
import { HttpBatchLink } from 'apollo-angular/http';
import { restBackend, withBackend } from 'ngx-jwt-session';
import { authLink } from 'ngx-jwt-session/apollo';
import { testToken } from 'ngx-jwt-session/testing';
import { clientOf } from '../../test/apollo';
import { server, signedInTab } from '../../test/tab';
import { until } from '../../test/waiting';

const readAttachedTokens = (reply) => ({ accessToken: reply.header('x-token') });
const attaching = { features: [withBackend(restBackend({ readAttachedTokens }))] };

const warnings = () => (console.warn as jasmine.Spy).calls.allArgs().flat();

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
    expect(warnings()).toEqual([]);
  });

  it("come through apollo-angular's batch link", async () => {
    const tab = await signedInTab(attaching);
    const client = clientOf(tab, () => [
      authLink(),
      inject(HttpBatchLink).create({ uri: '/graphql' }),
    ]);
    const token = testToken({ sub: 'alice', exp: Math.floor(Date.now() / 1000) + 200 });
    const body = [{ data: { notes: 1 } }, { data: { news: 2 } }];
    server.script('/graphql', { body, headers: { 'x-token': token } });
    await Promise.all(['{ notes }', '{ news }'].map((text) => client.query({ query: gql(text) })));
    expect(await tab.auth.getAccessToken()).toBe(token);
  });

  const exp = Date.parse('2100-01-01') / 1000;
  for (const [what, token, isSessionOpaque, advice] of [
    ['that is no JWT', 'right-horse', false, /new token is no JWT/],
    ['with no expiry', testToken({ sub: 'alice' }), false, /new token has no expiry/],
    ['with no user', testToken({ exp }), false, /new token names no user.*userId/],
    ['after one that is no JWT', testToken({ sub: 'alice', exp }), true, /current token is no JWT/],
  ] as const) {
    it(`cause one warning, for a token ${what}`, async () => {
      server.opaque = isSessionOpaque;
      const tab = await signedInTab(attaching);
      const before = await tab.auth.getAccessToken();
      const reply = { headers: { 'x-token': token } };
      server.script('/api/me', reply, reply);
      for (let i = 0; i < 2; i++) await tab.get();
      expect(await tab.auth.getAccessToken()).toBe(before);
      expect(warnings()).toEqual([jasmine.stringMatching(advice)]);
      expect(warnings()[0]).toContain('updateTokens');
      expect(warnings()[0]).not.toContain(token);
    });
  }

  it('cause no warning if there are none, or the server repeats the current one', async () => {
    server.opaque = true;
    const tab = await signedInTab(attaching);
    await tab.get();
    server.script('/api/me', ({ token }) => ({ headers: { 'x-token': `Bearer ${token}` } }));
    await tab.get();
    expect(warnings()).toEqual([]);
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
