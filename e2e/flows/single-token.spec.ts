import { expect, test } from '../support/fixtures.ts';
import { refuse, serveGraphql } from '../support/graphql-route.ts';
import { bearerOf } from '../support/site.ts';

const MINUTE = 60_000;
let called;
let beforeRefresh;

test.beforeEach(({ site }) => {
  const userOf = (request) => site.verify(bearerOf(request))?.sub ?? refuse('UNAUTHENTICATED');
  const issue = (sub) => ({ authToken: site.jwt({ sub }, 3600) });
  const schema = `type Auth { authToken: String! } type Query { me: String }
    type Mutation { login(email: String!, password: String!): Auth  refresh: Auth }`;
  site.setup.recipe = 'singleToken';
  beforeRefresh = undefined;
  called = serveGraphql(site, schema, {
    login: ({ email }) => issue(email),
    refresh: async (_, request) => (await beforeRefresh, issue(userOf(request))),
    me: (_, request) => userOf(request),
  });
});

test('a request under 40 minutes from expiry goes at once and renews behind it', async ({
  signIn,
  skip,
}) => {
  const [tab] = await signIn();
  await skip(19 * MINUTE, tab);
  await tab.query();
  const gate = Promise.withResolvers();
  beforeRefresh = gate.promise;
  await skip(2 * MINUTE, tab);
  expect(await tab.query()).toBe('alice');
  gate.resolve();
  await expect.poll(tab.events).toEqual(['signed-in', 'refreshed']);
  expect(called.toSorted()).toEqual(['login', 'me', 'me', 'refresh']);
  await skip(50 * MINUTE, tab);
  expect(await tab.query()).toBe('alice');
});

test('an unattended tab leaves the page at expiry, with no request', async ({
  signIn,
  context,
}) => {
  await context.clock.install();
  const [tab] = await signIn();
  await tab.go('/private');
  await context.clock.fastForward(59 * MINUTE);
  expect(await tab.status()).toBe('signed-in');
  await context.clock.fastForward(MINUTE + 1000);
  await expect.poll(tab.url).toBe('/login');
  expect([await tab.reason(), called]).toEqual(['expired', ['login']]);
});

test('a token that is dead at the start leads to login, with no request', async ({
  site,
  signIn,
  open,
}) => {
  await (await signIn())[0].page.close();
  site.aheadMs += 61 * MINUTE;
  const tab = await open({}, '/private');
  await expect.poll(tab.url).toBe('/login');
  expect([await tab.reason(), called]).toEqual(['expired', ['login']]);
});
