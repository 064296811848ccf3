import { runInInjectionContext } from '@angular/core';
import { gql, HttpLink } from '@apollo/client';
import { authFetch, restBackend, withBackend } from 'ngx-jwt-session';
import { authLink } from 'ngx-jwt-session/apollo';
import { clientOf } from '../../test/apollo';
import { server, signedInTab } from '../../test/tab';
import { failure, jump, until, useFakeClock } from '../../test/waiting';

async function start(setup = {}) {
  const tab = await signedInTab(setup);
  return { ...tab, fetch: runInInjectionContext(tab.app.injector, authFetch) };
}

const jsonOf = async (reply: Promise<Response>) => (await reply).json();
const json = { 'Content-Type': 'application/json' };

describe('authFetch', () => {
  useFakeClock();
  let fetches: jasmine.Spy;
  beforeEach(() => (fetches = spyOn(window, 'fetch').and.callFake(server.fetch)));

  it("follows the caller's signal in a browser with no AbortSignal.any", async () => {
    spyOn(AbortSignal, 'any').and.throwError('Not in this browser');
    const { fetch } = await start();
    const controller = new AbortController();
    const answer = server.hold('/api/me');
    const request = failure(fetch('/api/me', { signal: controller.signal }));
    await until(() => server.to('/api/me').length);
    controller.abort();
    answer();
    expect([(await request).name, fetches.calls.mostRecent().args[0].signal.aborted]).toEqual([
      'AbortError',
      true,
    ]);
  });

  it('sends the token to apiUrls only, and leaves a header that the caller set', async () => {
    const { fetch, auth } = await start({ apiUrls: ['/api'] });
    await fetch('/api/public');
    await fetch(new URL('/api/public', location.href));
    await fetch(new Request('/api/public'));
    await fetch('/api/../public');
    await fetch('//other.test/api/public');
    await fetch('/api/me', { headers: { authorization: 'own' } });
    const token = await auth.getAccessToken();
    expect(server.calls.slice(1).map((call): unknown => call.token)).toEqual([
      token,
      token,
      token,
      undefined,
      undefined,
      'own',
    ]);
  });

  it('shares one refresh with HttpClient', async () => {
    const tab = await start();
    jump(100_000);
    const replies = await Promise.all([
      jsonOf(tab.fetch('/api/me')),
      jsonOf(tab.fetch('/api/me')),
      tab.get(),
    ]);
    expect([replies, server.to('/api/refresh').length]).toEqual([
      Array(3).fill({ user: 'alice' }) as any,
      1,
    ]);
  });

  const bodies = {
    text: () => ({ body: 'note' }),
    'a stream': () => ({ body: new Blob(['note']).stream(), duplex: 'half' }),
  };
  for (const [kind, init] of Object.entries(bodies)) {
    it(`replays once, with a body that is ${kind}`, async () => {
      const { fetch, auth } = await start();
      server.script('/api/me', { status: 401 }, { status: 401, body: 'still no' });
      const reply = await fetch(new Request('/api/me', { method: 'POST', ...init() }));
      expect([reply.status, await reply.json(), auth.status()]).toEqual([
        401,
        'still no',
        'signed-in',
      ]);
      expect(server.to('/api/me').map(({ body }) => body)).toEqual(['note', 'note']);
    });
  }

  it('finds a rejection that only the body tells of, and leaves the body to the caller', async () => {
    const isRejected = ({ body }: any) => body.code === 'expired';
    const { fetch } = await start({ features: [withBackend(restBackend({ isRejected }))] });
    server.script(
      '/api/me',
      { body: { code: 'expired' }, headers: json },
      { body: { code: 'fine' }, headers: json },
    );
    expect(await jsonOf(fetch('/api/me'))).toEqual({ code: 'fine' });
  });

  it('can be aborted while it waits, which leaves the refresh alone', async () => {
    const tab = await start();
    jump(100_000);
    const answer = server.hold('/api/refresh');
    const controller = new AbortController();
    const reply = failure(tab.fetch('/api/me', { signal: controller.signal }));
    controller.abort();
    expect((await reply).name).toBe('AbortError');
    answer();
    await until(() => tab.events.includes('refreshed'));
    expect((await failure(tab.fetch('/api/me', { signal: controller.signal }))).name).toBe(
      'AbortError',
    );
    expect(server.to('/api/me')).toEqual([]);
  });

  it('hands over a reply that is still streaming, and passes a later abort on', async () => {
    const { fetch } = await start();
    server.script('/api/me', { body: new ReadableStream(), headers: json });
    const controller = new AbortController();
    expect((await fetch('/api/me', { signal: controller.signal })).bodyUsed).toBeFalse();
    controller.abort();
    expect(fetches.calls.mostRecent().args[0].signal.aborted).toBeTrue();
  });

  it('aborts a stream of events with its session', async () => {
    const { fetch, auth, login } = await start();
    server.script('/api/me', {
      body: new ReadableStream(),
      headers: { 'Content-Type': 'text/event-stream' },
    });
    await fetch('/api/me');
    const { signal } = fetches.calls.mostRecent().args[0];
    await auth.refresh();
    expect(signal.aborted).toBeFalse();
    await login('bob');
    expect(signal.reason.code).toBe('session-changed');
  });

  const eventStream = () => ({
    body: new ReadableStream(),
    headers: { 'Content-Type': 'text/event-stream' },
  });

  it('ends an event stream whose headers arrive after the logout', async () => {
    const { fetch, auth } = await start();
    server.script('/api/me', eventStream());
    const answer = server.hold('/api/me');
    const opening = fetch('/api/me');
    await until(() => server.to('/api/me').length);
    const { signal } = fetches.calls.mostRecent().args[0];
    await auth.logout();
    answer();
    expect([(await opening).status, signal.aborted]).toEqual([401, true]);
  });

  it('keeps an event stream that went without a token, as the session had ended', async () => {
    const { fetch } = await start();
    jump(100_000);
    server.revokeAll();
    server.script('/api/public', eventStream());
    const { status } = await fetch('/api/public');
    expect([status, fetches.calls.mostRecent().args[0].signal.aborted]).toEqual([200, false]);
  });

  it('sends reads but no writes while no token can be had', async () => {
    const { fetch } = await start();
    jump(100_000);
    server.script('/api/refresh', { status: 503 });
    expect((await failure(fetch('/api/me', { method: 'POST' }))).code).toBe('unavailable');
    expect([await jsonOf(fetch('/api/public')), server.to('/api/me')]).toEqual([
      { user: null },
      [],
    ]);
  });

  it("answers 401 for a session that has ended, and withholds one user's reply from the next", async () => {
    const { fetch, login } = await start();
    const answer = server.hold('/api/me');
    const late = fetch('/api/me');
    await login('bob');
    answer();
    expect([(await late).status, (await jsonOf(late)).code]).toEqual([401, 'session-changed']);
    server.revokeAll();
    expect((await jsonOf(fetch('/api/me', { method: 'POST' }))).code).toBe('session-expired');
  });

  describe("under authLink and Apollo's own HttpLink", () => {
    const clientFor = (tab, uri) =>
      clientOf(tab, () => [authLink(), new HttpLink({ uri, fetch: authFetch() })]);

    it('takes the token off for a uri outside apiUrls', async () => {
      await clientFor(await start(), '//other.test/graphql').query({ query: gql('{ news }') });
      expect(server.to('/graphql')[0].token).toBeUndefined();
    });

    it('leaves the one replay to the link', async () => {
      server.script('/graphql', ...Array(4).fill({ status: 401 }));
      await failure(clientFor(await start(), '/graphql').query({ query: gql('{ notes }') }));
      expect(server.to('/graphql').length).toBe(2);
    });
  });
});
