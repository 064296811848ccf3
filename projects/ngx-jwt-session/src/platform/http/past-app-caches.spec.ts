import { HttpResponse } from '@angular/common/http';
import { Reauthentication, withReauthentication, withUser } from 'ngx-jwt-session';
import { of, tap } from 'rxjs';
import { openTab, server, signedInTab } from '../../../test/tab';

const features = () => [
  withUser<any>({ url: '/api/user', id: ({ name }) => name }),
  withReauthentication(),
];

function cachingBy(keyOf: (request) => string) {
  const cache = new Map();
  return (request, next) => {
    if (request.method !== 'GET') return next(request);
    const keep = (event) => event instanceof HttpResponse && cache.set(keyOf(request), event);
    return cache.has(keyOf(request))
      ? of(cache.get(keyOf(request)))
      : next(request).pipe(tap(keep));
  };
}

describe("an interceptor that answers the library's request for the user", () => {
  beforeEach(() => (server.opaque = true));

  for (const key of ['url', 'urlWithParams']) {
    it(`cannot make another person's login confirm a step-up, with a cache by ${key}`, async () => {
      const interceptors = [cachingBy((request) => request[key])];
      const tab = await signedInTab({ features: features(), interceptors });
      const isConfirmed = tab.app.injector.get(Reauthentication).request();
      await tab.login('bob');
      expect([await isConfirmed, tab.auth.user()]).toEqual([
        false,
        jasmine.objectContaining({ name: 'bob' }),
      ]);
    });
  }

  it('gives no answer if it never asks the server, and is warned of', async () => {
    const madeUp = (request, next) =>
      request.method === 'GET' ? of(new HttpResponse({ body: { name: 'bob' } })) : next(request);
    const { auth } = await signedInTab({ features: features(), interceptors: [madeUp] });
    expect([auth.user(), auth.userStatus()]).toEqual([null, 'failed']);
    expect(console.warn).toHaveBeenCalledWith(jasmine.stringMatching(/AUTH_CALL/));
  });

  it('is believed if it stands in for the whole server', async () => {
    const bodies = { '/api/login': server.issue('bob'), '/api/user': { name: 'bob' } };
    const standIn = ({ url }) => of(new HttpResponse({ body: bodies[url] }));
    const tab = await openTab({ features: features(), interceptors: [standIn] });
    await tab.login();
    expect([tab.auth.user(), server.calls]).toEqual([{ name: 'bob' }, []]);
  });
});
