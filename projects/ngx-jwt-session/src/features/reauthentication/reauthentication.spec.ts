import { inject } from '@angular/core';
import { EventType } from '@angular/router';
import { gql } from '@apollo/client';
import { HttpLink } from 'apollo-angular/http';
import { Reauthentication, restBackend, withBackend, withIdleTimeout } from 'ngx-jwt-session';
import { withDpop, withReauthentication, withUser } from 'ngx-jwt-session';
import { authLink } from 'ngx-jwt-session/apollo';
import { cookieSession } from 'ngx-jwt-session/backends';
import { from, switchMap } from 'rxjs';
import { clientOf } from '../../../test/apollo';
import { routedTab } from '../../../test/routed-tab';
import { endpoints, openTab, server, storageKey } from '../../../test/tab';
import { failure, jump, pass, settle, until, useFakeClock } from '../../../test/waiting';

const user = () => withUser<any>({ url: '/api/user', id: ({ name }) => name });
const saves = () => server.to('/api/save').map(({ token }) => server.userOf(token));

async function open({ features = [], ...setup }: any = {}) {
  const tab = await routedTab({
    storage: 'local',
    ...setup,
    features: [withReauthentication(), ...features],
  });
  const visits: string[] = [];
  tab.router.events.subscribe(
    (event) => event.type === EventType.NavigationEnd && visits.push(event.url),
  );
  return { ...tab, visits, again: tab.app.injector.get(Reauthentication) };
}

async function onGuardedPage(setup?) {
  const tab = await open(setup);
  await tab.login();
  await tab.go('/notes');
  tab.visits.length = tab.events.length = 0;
  return tab;
}

/** Revokes the session and presses Save. */
async function loseSession(tab) {
  server.revokeAll();
  const save = tab.post('/api/save').catch((error) => error.error.code);
  await until(tab.again.isNeeded);
  server.calls.length = 0;
  return { save };
}

describe('withReauthentication', () => {
  useFakeClock();

  const modes: Record<string, () => object> = {
    'stored tokens': () => ({}),
    'opaque tokens and withUser': () => ((server.opaque = true), { features: [user()] }),
    'opaque tokens, and an interceptor that waits ahead of ours': () => {
      server.opaque = true;
      const waiting = (request, next) => from(settle()).pipe(switchMap(() => next(request)));
      return { features: [user()], interceptors: [waiting] };
    },
    'a refresh cookie': () => (
      (server.jar = {}),
      { features: [withBackend(restBackend({ refreshCookie: true }))] }
    ),
    'cookies only, with no refresh': () => {
      Object.assign(server, { jar: {}, isCookieOnly: true });
      return {
        endpoints: { login: endpoints.login },
        features: [withBackend(cookieSession()), user()],
      };
    },
  };
  for (const [mode, setupFor] of Object.entries(modes)) {
    for (const where of ['this tab', 'another tab']) {
      const start = async () => {
        const setup = setupFor();
        const tab = await onGuardedPage(setup);
        const other = where === 'this tab' ? tab : await open(setup);
        await other.auth.getAccessToken();
        const { save } = await loseSession(tab);
        tab.events.length = 0;
        return { tab, other, save };
      };

      it(`saves once when the same user signs in, in ${where}, with ${mode}`, async () => {
        const { tab, other, save } = await start();
        const shown = tab.auth.user();
        expect([tab.auth.status(), tab.path()]).toEqual(['signed-in', '/notes']);
        await other.login('alice');
        expect([await save, saves()]).toEqual([{ user: 'alice' }, ['alice']]);
        expect([tab.events, tab.visits, tab.again.isNeeded()]).toEqual([['refreshed'], [], false]);
        expect(tab.auth.user()).toEqual(shown);
      });

      it(`saves nothing and re-creates the page for another user, in ${where}, with ${mode}`, async () => {
        const { tab, other, save } = await start();
        await other.login('bob');
        expect([await save, saves(), tab.events]).toEqual(['session-changed', [], ['signed-in']]);
        await until(() => tab.visits.length === 2);
        expect([tab.path(), tab.again.isNeeded()]).toEqual(['/notes', false]);
      });
    }
  }

  it('takes a user who cannot be told from the last for another', async () => {
    server.opaque = true;
    const tab = await onGuardedPage();
    const { save } = await loseSession(tab);
    await tab.login('alice');
    expect([await save, saves()]).toEqual(['session-changed', []]);
  });

  it("asks who has signed in with the scheme of another tab's bound token", async () => {
    server.opaque = true;
    const bound = () => ({ body: { ...server.issue('alice'), token_type: 'DPoP' } });
    server.script('/api/login', bound, bound);
    const tab = await onGuardedPage({ features: [user(), withDpop()] });
    const { save } = await loseSession(tab);
    await (await open({ features: [withDpop()] })).login();
    expect(await save).toEqual({ user: 'alice' });
    expect(server.to('/api/user')[0].headers.get('Authorization')).toMatch(/^DPoP /);
  });

  it('does not believe a cached user', async () => {
    server.opaque = true;
    const cached = withUser({ load: async () => ({ name: 'alice' }), id: ({ name }) => name });
    const tab = await onGuardedPage({ features: [cached] });
    const { save } = await loseSession(tab);
    await tab.login('bob');
    expect([await save, saves()]).toEqual(['session-changed', []]);
  });

  it('stores no dead token and sends none, while requests and guards wait', async () => {
    const tab = await onGuardedPage();
    await tab.login('bob');
    await until(() => tab.visits.length === 2);
    await loseSession(tab);
    const waiting = [tab.get(), tab.auth.getAccessToken(), tab.go('/admin')];
    await failure(tab.auth.login({ username: 'bob', password: 'wrong' }));
    await pass(60_000);
    expect([server.calls.length, tab.again.isNeeded()]).toEqual([1, true]);
    expect(localStorage.getItem(storageKey)).not.toContain('Token');
    await tab.login('bob');
    expect(await Promise.all(waiting)).toEqual([{ user: 'bob' }, jasmine.any(String), '/admin']);
  });

  it('asks when the session runs out with no request', async () => {
    server.refreshLifetimeS = 200;
    const tab = await onGuardedPage({ storage: 'memory' });
    await pass(200_000);
    expect([tab.again.isNeeded(), tab.events]).toEqual([true, []]);
  });

  it('keeps the Apollo cache, and runs a waiting mutation once', async () => {
    const tab = await onGuardedPage();
    const client = clientOf(tab, () => [authLink(), inject(HttpLink).create({ uri: '/graphql' })]);
    const notes = { query: gql('{ notes }') };
    await client.query(notes);
    server.revokeAll();
    const save = client.mutate({ mutation: gql('mutation { save }') });
    await until(tab.again.isNeeded);
    await tab.login();
    expect([(await save).data, client.readQuery(notes)]).toEqual([
      { save: 'save for alice' },
      { notes: 'notes for alice' },
    ]);
    expect(server.to('/graphql').length).toBe(3);
  });

  const endings: Record<string, [(tab) => unknown, string]> = {
    'cancel()': [(tab) => tab.again.cancel(), 'refused'],
    withinMs: [() => pass(300_000), 'refused'],
    'withinMs in sleep': [
      () => (jump(300_000), document.dispatchEvent(new Event('visibilitychange'))),
      'refused',
    ],
    'a move to a public page': [(tab) => tab.go('/about'), 'refused'],
    'a logout': [(tab) => tab.auth.logout(), 'logout'],
    'a logout in another tab': [
      async () => (await openTab({ storage: 'local' })).auth.logout(),
      'logout',
    ],
  };
  for (const [cause, [act, reason]] of Object.entries(endings)) {
    it(`ends the session at ${cause}`, async () => {
      const tab = await onGuardedPage();
      const { save } = await loseSession(tab);
      await act(tab);
      expect([await save, tab.events, tab.again.isNeeded()]).toEqual([
        'session-expired',
        [`signed-out: ${reason}`],
        false,
      ]);
      await until(() => tab.path() !== '/notes');
    });
  }

  it('ends the session at the idle deadline', async () => {
    const tab = await onGuardedPage({ features: [withIdleTimeout({ afterMs: 60_000 })] });
    await loseSession(tab);
    await pass(60_000);
    expect([tab.auth.signOutReason(), tab.again.isNeeded()]).toEqual(['idle', false]);
  });

  it('ends the session at a reload', async () => {
    await loseSession(await onGuardedPage());
    const reloaded = await open();
    expect([await reloaded.go('/notes'), reloaded.again.isNeeded()]).toEqual(['/login', false]);
  });

  it('does not ask at a logout, or with no guarded page', async () => {
    const tab = await onGuardedPage();
    await tab.auth.logout();
    expect(tab.again.isNeeded()).toBeFalse();
    await tab.login();
    await tab.go('/about');
    server.revokeAll();
    await failure(tab.post());
    expect([tab.again.isNeeded(), tab.auth.signOutReason()]).toEqual([false, 'refused']);
  });

  describe('request()', () => {
    const outcomes: Record<string, [(tab) => unknown, boolean, string[]]> = {
      "the same user's login": [(tab) => tab.login(), true, ['refreshed']],
      "another user's login": [(tab) => tab.login('bob'), false, ['signed-in']],
      'a refresh and cancel()': [
        (tab) => tab.auth.refresh().then(() => tab.again.cancel()),
        false,
        ['refreshed'],
      ],
      withinMs: [() => pass(300_000), false, []],
      'a logout': [(tab) => tab.auth.logout(), false, ['signed-out: logout']],
    };
    for (const [cause, [act, hasCome, events]] of Object.entries(outcomes)) {
      it(`resolves with ${hasCome} at ${cause}`, async () => {
        const tab = await onGuardedPage();
        const request = tab.again.request();
        await settle();
        expect([tab.again.isNeeded(), await tab.get()]).toEqual([true, { user: 'alice' }]);
        await act(tab);
        expect([await request, tab.events, tab.again.isNeeded()]).toEqual([hasCome, events, false]);
      });
    }

    it('resolves with false for a visitor, and rejects without the feature', async () => {
      expect(await (await open()).again.request()).toBeFalse();
      const bare = (await openTab()).app.injector.get(Reauthentication);
      expect((await failure(bare.request())).code).toBe('bad-config');
    });
  });
});
