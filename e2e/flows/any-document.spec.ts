import { expect, test } from '../support/fixtures.ts';
import { refuse, serveGraphql } from '../support/graphql-route.ts';
import { bearerOf } from '../support/site.ts';

test('any document, any reply shape, asynchronous storage', async ({ site, signIn, skip }) => {
  const schema = `type Keys { key: String renewalKey: String } type Query { me: String }
    type Mutation { enter(email: String!, password: String!): Keys  renew(email: String!, key: String!): Keys }`;
  const issue = (sub) => ({ key: site.jwt({ sub }, 60), renewalKey: site.jwt({ sub }, 600) });
  site.setup.recipe = 'anyDocument';
  const called = serveGraphql(site, schema, {
    enter: ({ email }) => issue(email),
    renew: ({ email, key }, request) =>
      site.verify(key)?.sub === email && request.get('x-client') === 'web'
        ? issue(email)
        : refuse('FORBIDDEN'),
    me: (_, request) => site.verify(bearerOf(request))?.sub ?? refuse('UNAUTHENTICATED'),
  });

  const [tab] = await signIn();
  const lines = [];
  tab.page.on('console', (message) => lines.push(message.text()));
  await tab.reload();
  await tab.query();
  const reads = await tab.storeReads();
  expect([await tab.query(), await tab.query(), await tab.storeReads()]).toEqual([
    'alice',
    'alice',
    reads,
  ]);
  await skip(60_000, tab);
  expect(await tab.query()).toBe('alice');
  await skip(600_000, tab);
  expect(await tab.query()).toBe('failed: session-expired');
  expect(called).toEqual(['enter', 'me', 'me', 'me', 'renew', 'me', 'me']);
  expect(await tab.events()).toEqual(['refreshed', 'signed-out: expired']);
  expect(lines).toContain('[ngx-jwt-session] refresh: HTTP 200');
});
