import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { getIntrospectionQuery } from 'graphql';
import { createClient } from 'graphql-ws';
import { startDemoApi } from '../src/server.ts';
import { settingsFrom } from '../src/settings.ts';
import { clientOf } from './client.ts';

const api = await startDemoApi(settingsFrom({ PORT: '0', ACCESS_TOKEN_SECONDS: '3600' }));
const { call, login } = clientOf(api);
const bearer = { Authorization: `Bearer ${(await login()).accessToken}` };
// With no retry, a refusal that closed this socket would fail every later test.
const socket = createClient({
  url: `${api.url.replace('http', 'ws')}/graphql`,
  connectionParams: bearer,
  lazy: false,
  retryAttempts: 0,
});
after(async () => {
  await socket.dispose();
  await api.close();
});

const transports = {
  async HTTP(query, variables?) {
    const { status, body } = await call('/graphql', { query, variables }, bearer);
    assert.ok(status < 500, `status ${status}`);
    return body;
  },
  WebSocket: (query, variables?) =>
    new Promise((resolve, reject) =>
      socket.subscribe(
        { query, variables },
        {
          next: resolve,
          error: (errors) => (Array.isArray(errors) ? resolve({ errors }) : reject(errors)),
          complete: () => resolve({}),
        },
      ),
    ),
};

const repeat = (count, part) => Array.from({ length: count }, (_, i) => part(i)).join(' ');
const aliases = (count) => `{${repeat(count, (i) => `a${i}:notes{id}`)}}`;
/** Each fragment uses the next one twice, so that `f0` stands for 2^20 fields. */
const doubling = `${repeat(20, (i) => `fragment f${i} on __Schema { ...f${i + 1} ...f${i + 1} }`)}
  fragment f20 on __Schema { description }`;

const refused = [
  ['fields nested 5,000 deep', '{a'.repeat(5000) + '}'.repeat(5000), /1000 tokens/],
  ['a list nested 5,000 deep', `{a(b:${'['.repeat(5000)}${']'.repeat(5000)})}`, /1000 tokens/],
  ['1,000 aliases', aliases(1000), /1000 tokens/],
  ['16 aliases', aliases(16), /Aliases limit of 15/],
  ['16 aliases in a fragment', `{ ...f } fragment f on Query ${aliases(16)}`, /limit of 15/],
  ['fragments that multiply', `{ __schema { ...f0 } } ${doubling}`, /Cost limit of 1000/],
  ['a fragment that uses itself', '{ ...f } fragment f on Query { ...f }', /within itself/],
  [
    'introspection that goes round in circles',
    '{ __schema { types { fields { type { fields { type { fields { name } } } } } } } }',
    /introspection depth/,
  ],
  ['a syntax error', '{', /Syntax Error/],
] as const;

for (const [transport, run] of Object.entries<any>(transports)) {
  for (const [what, query, reason] of refused) {
    test(`refuses ${what} over ${transport}, and says why`, async () => {
      const { data, errors } = await run(query);
      assert.equal(data, undefined);
      assert.match(errors[0].message, reason);
    });
  }

  test(`serves 15 aliases, variables and the usual introspection over ${transport}`, async () => {
    assert.equal(Object.keys((await run(aliases(15))).data).length, 15);
    const added = await run('mutation ($text: String!) { addNote(text: $text) { text } }', {
      text: 'hello',
    });
    assert.equal(added.data.addNote.text, 'hello');
    assert.equal((await run(getIntrospectionQuery())).data.__schema.queryType.name, 'Query');
  });
}
