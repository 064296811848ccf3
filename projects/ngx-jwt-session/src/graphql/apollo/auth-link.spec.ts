import { HttpHeaders } from '@angular/common/http';
import { inject, PendingTasks } from '@angular/core';
import { gql, HttpLink as FetchLink } from '@apollo/client';
import { BatchHttpLink } from '@apollo/client/link/batch-http';
import { RetryLink } from '@apollo/client/link/retry';
import { HttpBatchLink, HttpLink } from 'apollo-angular/http';
import { authLink } from 'ngx-jwt-session/apollo';
import { clientOf } from '../../../test/apollo';
import { openTab, server, signedInTab } from '../../../test/tab';
import { failure, settle, until } from '../../../test/waiting';

const uri = '/graphql';
const NOTES = { query: gql('{ notes }') };
const NEWS = { query: gql('{ news }') };
const SAVE = { mutation: gql('mutation { save }') };
const rejection = (path?) => ({ message: 'No', path, extensions: { code: 'UNAUTHENTICATED' } });
const counts = () => [server.to(uri).length, server.to('/api/refresh').length];
const angularLink = () => inject(HttpLink).create({ uri });

async function start(last = angularLink as any, open = signedInTab) {
  const tab = await open();
  return { ...tab, client: clientOf(tab, () => [authLink(), last()]) };
}

function expire() {
  const { now } = Date;
  spyOn(Date, 'now').and.callFake(() => now() + 100_000);
}

const terminals = {
  "apollo-angular's HttpLink": angularLink,
  "apollo-angular's HttpBatchLink": () => inject(HttpBatchLink).create({ uri }),
  "Apollo's HttpLink": () => new FetchLink({ uri, fetch: server.fetch }),
  "Apollo's BatchHttpLink": () => new BatchHttpLink({ uri, fetch: server.fetch }),
};
const rejections = {
  'Apollo Server at 200': { body: { errors: [rejection()] } },
  'Apollo Server at 401': { status: 401, body: { errors: [rejection()] } },
  'Apollo Server at 500': { status: 500, body: { errors: [rejection()] } },
  Hasura: { body: { errors: [{ extensions: { code: 'invalid-jwt', path: '$' } }] } },
  Yoga: { status: 401, body: { errors: [{ message: 'Unauthenticated' }] } },
  Spring: {
    body: { errors: [{ path: ['save'], extensions: { classification: 'UNAUTHORIZED' } }] },
  },
  'Hot Chocolate': { body: { errors: [{ extensions: { code: 'AUTH_NOT_AUTHENTICATED' } }] } },
};

for (const [name, terminal] of Object.entries(terminals)) {
  describe(`authLink before ${name}`, () => {
    const batched = (reply) => (call) => ({
      ...reply,
      body: Array.isArray(call.body) && !reply.status ? [reply.body] : reply.body,
    });

    it('makes one refresh for operations that meet an expired token', async () => {
      const { client } = await start(terminal);
      expire();
      const results = await Promise.all([client.query(NOTES), client.mutate(SAVE)]);
      expect(results.map(({ data }) => data)).toEqual([
        { notes: 'notes for alice' },
        { save: 'save for alice' },
      ]);
      expect(counts()).toEqual([name.includes('Batch') ? 1 : 2, 1]);
    });

    for (const [kind, reply] of Object.entries(rejections)) {
      it(`replays after the rejection of ${kind}`, async () => {
        const { client } = await start(terminal);
        server.script(uri, batched(reply));
        expect((await client.mutate(SAVE)).data).toEqual({ save: 'save for alice' });
        expect(counts()).toEqual([2, 1]);
      });
    }

    if (name.includes('Batch')) {
      it('replays a batch that gets one error for all its operations', async () => {
        const { client } = await start(terminal);
        server.script(uri, rejections.Hasura);
        const results = await Promise.all([client.query(NOTES), client.mutate(SAVE)]);
        expect(results.map(({ data }) => data)).toEqual([
          { notes: 'notes for alice' },
          { save: 'save for alice' },
        ]);
        expect(counts()).toEqual([2, 1]);
      });

      it('does not replay the part of a batch that ran', async () => {
        const { client } = await start(terminal);
        server.script(uri, { body: [{ errors: [rejection()] }, { data: { save: null } }] });
        await Promise.all([client.query(NOTES), client.mutate(SAVE)]);
        expect(server.to(uri).map(({ body }) => body.length)).toEqual([2, 1]);
      });
    }

    it('replays once only, interceptor and all', async () => {
      const { client, auth } = await start(terminal);
      server.script(uri, ...Array(4).fill(rejections.Yoga));
      expect((await failure(client.query(NOTES))).statusCode).toBe(401);
      expect([...counts(), auth.status()]).toEqual([2, 1, 'signed-in']);
    });

    it('sends queries but no mutations while no token can be had', async () => {
      const { client } = await start(terminal);
      expire();
      server.script('/api/refresh', { status: 503 }, { status: 503 }, { status: 503 });
      expect((await failure(client.mutate(SAVE))).code).toBe('unavailable');
      expect(server.to(uri)).toEqual([]);
      expect((await client.query(NEWS)).data).toEqual({ news: 'news for anyone' });
      expect((await failure(client.query(NOTES))).code).toBe('unavailable');
    });
  });
}

describe('authLink', () => {
  it('takes an internal error for no rejection', async () => {
    const { client } = await start();
    server.script(uri, {
      body: { errors: [{ message: 'Boom', extensions: { code: 'INTERNAL' } }] },
    });
    expect((await failure(client.query(NOTES))).message).toBe('Boom');
    expect(counts()).toEqual([1, 0]);
  });

  it('tries a refresh for the code UNAUTHORIZED, but never ends a session for it', async () => {
    const { client, auth } = await start();
    const body = { errors: [{ message: 'No role', extensions: { code: 'UNAUTHORIZED' } }] };
    server.script(uri, { body });
    expect((await client.query(NOTES)).data).toEqual({ notes: 'notes for alice' });
    await auth.setTokens({ accessToken: 'the-only-token' });
    server.script(uri, { body });
    expect((await failure(client.query(NOTES))).message).toBe('No role');
    expect(auth.status()).toBe('signed-in');
  });

  const mutations: [string, string, object, boolean][] = [
    ['one field ran', '{ a b }', { data: { a: 1, b: null }, errors: [rejection(['b'])] }, false],
    ['one may have run', '{ a b }', { data: null, errors: [rejection(['b'])] }, false],
    [
      'one returned null',
      '{ a b }',
      { data: { a: null, b: null }, errors: [rejection(['a'])] },
      false,
    ],
    ['only its result was withheld', '{ a { b } }', { errors: [rejection(['a', 'b'])] }, false],
    [
      'a fragment hides its fields',
      '{ ... on Mutation { a b } }',
      { errors: [rejection(['b'])] },
      false,
    ],
    ['its first field stopped it', '{ x: a b }', { data: null, errors: [rejection(['x'])] }, true],
    [
      'its only field was rejected',
      '{ a }',
      { data: { a: null }, errors: [rejection(['a'])] },
      true,
    ],
  ];
  for (const [why, fields, body, isReplayed] of mutations) {
    it(`${isReplayed ? 'replays' : 'never replays'} a mutation when ${why}`, async () => {
      const tab = await start();
      server.script(uri, { body }, { body });
      await failure(tab.client.mutate({ mutation: gql(`mutation ${fields}`) }));
      await until(() => tab.events.includes('refreshed'));
      expect(counts()).toEqual([isReplayed ? 2 : 1, 1]);
    });
  }

  for (const headers of [{ authorization: 'own' }, new HttpHeaders({ Authorization: 'own' })]) {
    it(`leaves alone a header set in ${headers.constructor.name}`, async () => {
      const { client } = await start();
      await client.query({ ...NEWS, context: { headers } });
      expect(server.to(uri)[0].token).toBe('own');
    });
  }

  it("sends no token to a context's uri outside apiUrls", async () => {
    const { client } = await start(terminals["Apollo's HttpLink"]);
    await client.query({ ...NEWS, context: { uri: 'https://other.test/graphql' } });
    expect(server.to(uri)[0].token).toBeUndefined();
  });

  it("sends no token to an apollo-angular link's uri outside apiUrls", async () => {
    const { client } = await start(() => inject(HttpLink).create({ uri: '//other.test/graphql' }));
    await client.query(NEWS);
    expect(server.to(uri)[0].token).toBeUndefined();
  });

  it('gives a retry from a link above the newest token', async () => {
    const tab = await signedInTab();
    const attempts = (count) => count < 2 && tab.auth.refresh().then(() => true);
    const retry = new RetryLink({ delay: () => 0, attempts });
    const client = clientOf(tab, () => [retry, authLink(), angularLink()]);
    server.script(uri, { status: 503 });
    await client.query(NOTES);
    expect(server.to(uri)[1].token).toBe((await tab.auth.getAccessToken())!);
  });

  it('empties the cache at once at a logout', async () => {
    const { client, auth } = await start();
    await client.query(NOTES);
    auth.logout();
    expect(client.extract()).toEqual({});
  });

  it("lets no reply of one user into the next one's cache", async () => {
    const { client, login } = await start();
    const answers = [server.hold(uri), server.hold(uri)];
    const late = [failure(client.query(NOTES)), failure(client.mutate(SAVE))];
    await until(() => server.to(uri).length === 2);
    await login('bob');
    answers.forEach((answer) => answer());
    await settle();
    expect(client.extract()).toEqual({});
    expect((await client.query(NOTES)).data).toEqual({ notes: 'notes for bob' });
    expect((await Promise.all(late)).map(({ code }) => code)).toEqual(
      Array(2).fill('session-changed'),
    );
  });

  for (const fetchPolicy of ['cache-first', 'network-only', 'no-cache'] as const) {
    it(`gives a ${fetchPolicy} watcher the data of each user, and no other's`, async () => {
      const { client, login, auth } = await start();
      const watcher = client.watchQuery<any>({ ...NOTES, fetchPolicy });
      let shown;
      const subscription = watcher.subscribe((result) => (shown = result));
      await until(() => shown?.data?.notes === 'notes for alice');
      await login('bob');
      await until(() => shown.data?.notes === 'notes for bob');
      await auth.logout();
      await until(() => shown.error);
      expect(shown.data).toBeUndefined();
      subscription.unsubscribe();
    });
  }

  it('fetches nothing for a page that is left at the sign-out', async () => {
    const { client, auth, app } = await start();
    const subscription = client.watchQuery(NOTES).subscribe({});
    await client.query(NOTES);
    let isPublicReloaded = false;
    const stays = client.watchQuery<any>(NEWS).subscribe(({ data }) => {
      isPublicReloaded = data?.news === 'news for anyone';
    });
    await client.query(NEWS);
    const finishNavigation = app.injector.get(PendingTasks).add();
    await auth.logout();
    await settle();
    subscription.unsubscribe();
    finishNavigation();
    await until(() => isPublicReloaded);
    expect(server.to(uri).map(({ body }) => body.query.match(/\w+/)[0])).toEqual([
      'notes',
      'news',
      'news',
    ]);
    stays.unsubscribe();
  });

  it('still answers a public query that was waiting when the session ended', async () => {
    const { client } = await start();
    expire();
    server.revokeAll();
    expect((await client.query(NEWS)).data).toEqual({ news: 'news for anyone' });
  });

  it("asks a visitor's query again once they have signed in", async () => {
    const { client, login } = await start(angularLink, openTab);
    server.hold(uri);
    const news = client.query(NEWS);
    await until(() => server.calls.length);
    await login();
    expect((await news).data).toEqual({ news: 'news for alice' });
  });

  it('keeps the cache through a refresh', async () => {
    const { client, auth } = await start();
    await client.query(NOTES);
    await auth.refresh();
    expect(client.readQuery(NOTES)).toEqual({ notes: 'notes for alice' });
  });
});
