import { expect, test } from '../support/fixtures.ts';
import { refuse, serveGraphql } from '../support/graphql-route.ts';

const MINUTE = 60_000;
let called;
let quirks;
let issue;

test.beforeEach(({ site }) => {
  const schema = `type Pair { token: String! refreshToken: String! } type Query { me: String }
    type Mutation { signIn(login: String!, password: String!, remember: Boolean): Pair
      refreshAccessToken(refreshToken: String!): Pair }`;
  issue = ({ id, remember = false }) => ({
    token: site.jwt({ id }, 600),
    refreshToken: site.jwt({ id, remember }, remember ? 30 * 86_400 : 3600),
  });
  quirks = { rejections: 0 };
  called = serveGraphql(site, schema, {
    signIn: ({ login, remember }) => issue({ id: login, remember }),
    refreshAccessToken: ({ refreshToken }) =>
      issue((!quirks.isRevoked && site.verify(refreshToken)) || refuse('FORBIDDEN')),
    me(_, request, response) {
      const access = quirks.rejections-- <= 0 && site.verify(request.get('x-token'));
      const claims =
        access || site.verify(request.get('x-token-refresh')) || refuse('UNAUTHENTICATED');
      const attached = access ? quirks.attached : issue(claims);
      if (attached) {
        response.set({ 'x-token': attached.token, 'x-refresh-token': attached.refreshToken });
      }
      return claims.id;
    },
  });
});

for (const storage of ['local', 'cookie']) {
  test(`${storage} storage: refreshes and replays with no loop, and resets the cache`, async ({
    site,
    signIn,
  }) => {
    site.setup = { recipe: 'graphqlPair', storage };
    const [tab, other] = await signIn(2);
    quirks.rejections = 1;
    expect(await tab.query('cache-first')).toBe('alice');
    quirks.rejections = 9;
    expect(await tab.query()).toBe('failed: No');
    expect(called.slice(1)).toEqual([
      'me',
      'refreshAccessToken',
      'me',
      'me',
      'refreshAccessToken',
      'me',
    ]);
    quirks.rejections = 0;
    await other.login('bob');
    await expect.poll(() => tab.query('cache-first')).toBe('bob');
    quirks = { rejections: 1, isRevoked: true };
    expect([await tab.query(), await tab.reason()]).toEqual(['failed: session-expired', 'refused']);
  });
}

test('a session slides for 60 minutes, or lasts 30 days when remembered', async ({
  site,
  signIn,
  skip,
}) => {
  site.setup.recipe = 'graphqlPair';
  const [tab] = await signIn();
  for (const [minutes, result] of [
    [50, 'alice'],
    [50, 'alice'],
    [61, 'failed: session-expired'],
  ]) {
    await skip(minutes * MINUTE, tab);
    expect(await tab.query()).toBe(result);
  }
  await tab.login('alice', { remember: true });
  await skip(29 * 1440 * MINUTE, tab);
  expect(await tab.query()).toBe('alice');
});

test('tokens in reply headers count only if newer and for the same user', async ({
  site,
  signIn,
  skip,
}) => {
  site.setup.recipe = 'replyHeaders';
  const [tab, other] = await signIn(2);
  const older = issue({ id: 'alice' });
  for (let round = 0; round < 2; round++) {
    await skip(50 * MINUTE, tab, other);
    expect(await tab.query()).toBe('alice');
  }
  const token = await tab.token();
  await expect.poll(other.token).toBe(token);
  await skip(MINUTE, tab, other);
  for (quirks.attached of [older, issue({ id: 'bob' }), { token: 'junk', refreshToken: 'junk' }]) {
    expect([await tab.query(), await tab.token()]).toEqual(['alice', token]);
  }
  expect(await tab.events()).toEqual(['signed-in', 'refreshed', 'refreshed']);
});
