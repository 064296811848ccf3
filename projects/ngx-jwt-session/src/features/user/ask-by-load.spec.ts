import { HttpClient } from '@angular/common/http';
import { inject } from '@angular/core';
import { withBackend, withUser } from 'ngx-jwt-session';
import { cookieSession } from 'ngx-jwt-session/backends';
import { catchError, from, map, of, shareReplay, switchMap, merge } from 'rxjs';
import { endpoints, openTab, server, signedInTab, signInAtTheServer } from '../../../test/tab';
import { failure, settle, useFakeClock } from '../../../test/waiting';

const get = (url) => inject(HttpClient).get<any>(url);
const loading = (load, more = {}) => ({ features: [withUser({ load, ...more })] });
const stateOf = ({ auth }) => [auth.status(), auth.userStatus()];

describe('load with no url', () => {
  useFakeClock();

  it('takes a null after an outage for a failure, behind an interceptor that waits', async () => {
    const waiting = (request, next) => from(settle()).pipe(switchMap(() => next(request)));
    const load = () => get('/api/user').pipe(catchError(() => of(null)));
    server.script('/api/user', { status: 503 });
    const tab = await signedInTab({ ...loading(load), interceptors: [waiting] });
    expect(stateOf(tab)).toEqual(['signed-in', 'failed']);
  });

  it('asks again if a refresh has overtaken a load that found nobody', async () => {
    const tab = await signedInTab(loading(() => get('/api/user')));
    server.script('/api/user', { body: null });
    const answer = server.hold('/api/user');
    const reloading = tab.auth.reloadUser();
    await settle();
    await tab.auth.refresh();
    answer();
    await reloading;
    expect(stateOf(tab)).toEqual(['signed-in', 'loaded']);
  });

  it('takes an empty value ahead of the reply for a failure', async () => {
    const tab = await signedInTab(loading(() => merge(get('/api/user'), of(undefined))));
    expect(stateOf(tab)).toEqual(['signed-in', 'failed']);
  });

  it('takes an empty value for nobody once every request has been answered', async () => {
    const tab = await openTab(loading(() => get('/api/user').pipe(map(() => null))));
    expect((await failure(tab.login())).code).toBe('bad-response');
  });

  for (const [mode, config] of Object.entries({
    a: {},
    no: { endpoints: { login: endpoints.login } },
  })) {
    it(`signs in at once when it catches the 401 of a second request, with ${mode} refresh`, async () => {
      const load = () => {
        const permissions = get('/api/permissions').pipe(catchError(() => of([])));
        return get('/api/user').pipe(switchMap((user) => permissions.pipe(map(() => user))));
      };
      server.script('/api/permissions', { status: 401 }, { status: 401 });
      expect(stateOf(await signedInTab({ ...loading(load), ...config }))).toEqual([
        'signed-in',
        'loaded',
      ]);
    });
  }

  const searches = {
    fetch: () => server.fetch('/api/user').then((reply) => (reply.ok ? reply.json() : null)),
    'two requests': () => {
      const second = get('/api/me');
      return get('/api/user').pipe(switchMap((user) => second.pipe(map(() => user))));
    },
  };
  for (const [way, load] of Object.entries(searches)) {
    it(`finds a session by ${way}`, async () => {
      server.isCookieOnly = true;
      signInAtTheServer('bob');
      const features = [withBackend(cookieSession()), withUser({ load, findSession: true })];
      const { auth } = await openTab({ features });
      await auth.whenReady();
      expect(auth.user()).toEqual({ name: 'bob', permissions: ['user', 'admin'] });
    });
  }

  it('warns of a user who comes from a cache', async () => {
    let cached;
    const tab = await signedInTab(loading(() => (cached ??= get('/api/user').pipe(shareReplay()))));
    await tab.login('bob');
    expect(console.warn).toHaveBeenCalledOnceWith(
      jasmine.stringMatching(/gave the last user again/),
    );
  });
});
