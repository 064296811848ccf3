import { HTTP_INTERCEPTORS, HttpContext, HttpErrorResponse } from '@angular/common/http';
import { HttpEventType, provideHttpClient, withInterceptors } from '@angular/common/http';
import { withInterceptorsFromDi } from '@angular/common/http';
import { computed } from '@angular/core';
import { AuthInterceptor, restBackend, SKIP_AUTH, withBackend } from 'ngx-jwt-session';
import { EMPTY, startWith } from 'rxjs';
import { mapStorage, openTab, server, signedInTab } from '../../test/tab';
import { failure, pass, useFakeClock } from '../../test/waiting';

const intercepting = (interceptor) => [provideHttpClient(withInterceptors([interceptor]))];

describe('sending', () => {
  useFakeClock();

  const inside = [
    'https://api.example.com/v1',
    'https://api.example.com/v1/notes?x=/../y',
    'https://api.example.com/v1?x',
    'https://API.example.com:443/v1/notes',
    'https://api.example.com/other/../v1/notes',
    '/api/me',
    `//${location.host}/api/me`,
  ];
  const outside = [
    'https://api.example.com.evil.test/v1',
    'https://api.example.com@evil.test/v1',
    'https://evil.test\\@api.example.com/v1',
    'https://evil.test/https://api.example.com/v1',
    'https://api.example.com:8443/v1',
    'http://api.example.com/v1',
    'blob:https://api.example.com/v1',
    'https://api.example.com/v10',
    'https://api.example.com/V1',
    'https://api.example.com/v1/../admin',
    'https://api.example.com/v1/%2E%2e/admin',
    'https://api.example.com/v1/.\t./admin',
    'https://api.example.com/v1/..\\admin',
    '//evil.test/api/me',
    '/\\evil.test/api/me',
    '/\t/evil.test/api/me',
    '/apiary',
    'https://[',
  ];
  for (const url of [...inside, ...outside]) {
    const gets = inside.includes(url);
    it(`sends ${gets ? 'the' : 'no'} token to ${JSON.stringify(url)}`, async () => {
      const { http } = await signedInTab({ apiUrls: ['https://api.example.com/v1/', '/api'] });
      http.get(url).subscribe({ error: () => undefined });
      expect(server.calls[1].headers.has('Authorization')).toBe(gets);
      await pass(0);
    });
  }

  it("takes the endpoints' origins as the default apiUrls", async () => {
    const tab = await signedInTab({ endpoints: { login: 'https://api.example.com/api/login' } });
    expect(await tab.get('https://api.example.com/anything')).toEqual({ user: 'alice' });
    expect(await tab.get('/api/public')).toEqual({ user: null });
  });

  it('follows a <base href> that turns relative URLs to another host', async () => {
    const tab = await signedInTab();
    expect(await tab.get('/api/public')).toEqual({ user: 'alice' });
    spyOnProperty(document, 'baseURI').and.returnValue('https://cdn.example.com/');
    expect(await tab.get('/api/public')).toEqual({ user: null });
  });

  it('leaves alone a header that the caller set, and the 401 that it earns', async () => {
    const tab = await signedInTab();
    await pass(200_000);
    const error = await failure(tab.get('/api/me', { headers: { authorization: 'Basic abc' } }));
    expect(error.status).toBe(401);
    expect(server.calls.slice(1).map((call) => call.token)).toEqual(['Basic abc']);
  });

  it("adds the token beside the caller's value for another of the backend's headers", async () => {
    const headers = ({ accessToken }) => ({ apikey: 'ours', 'x-token': accessToken });
    const tab = await signedInTab({ features: [withBackend(restBackend({ headers }))] });
    await tab.get('/api/public', { headers: { apikey: 'theirs' } });
    expect(server.calls[1].headers.get('apikey')).toBe('theirs');
    expect(server.userOf(server.calls[1].headers.get('x-token')!)).toBe('alice');
  });

  it('sends a SKIP_AUTH request as it is', async () => {
    const tab = await signedInTab();
    const context = new HttpContext().set(SKIP_AUTH, true);
    expect(await tab.get('/api/public', { context })).toEqual({ user: null });
  });

  it("sends its own calls through the app's interceptors, with no access token", async () => {
    const mark = (request, next) => next(request.clone({ setHeaders: { 'x-app': 'yes' } }));
    const { auth } = await signedInTab({ providers: intercepting(mark) });
    await auth.refresh();
    await auth.logout();
    expect(server.calls.map((call) => [call.path, call.headers.get('x-app'), call.token])).toEqual([
      ['/api/login', 'yes', undefined],
      ['/api/refresh', 'yes', undefined],
      ['/api/logout', 'yes', undefined],
    ]);
  });

  it('does not refresh for a failed login or logout', async () => {
    const { auth } = await signedInTab();
    server.script('/api/logout', { status: 401 });
    await failure(auth.login({ username: 'bob', password: 'wrong' }));
    await auth.logout();
    expect(server.to('/api/refresh')).toEqual([]);
  });

  it('fails a login that an interceptor swallows', async () => {
    const tab = await openTab({ providers: intercepting(() => EMPTY) });
    expect((await failure(tab.login())).code).toBe('unavailable');
  });

  it('sends at once with a fresh token: no storage read, decode or tracked signal', async () => {
    const storage = mapStorage();
    const { http, auth } = await signedInTab({ storage });
    const spies = [
      spyOn(storage, 'getItem').and.callThrough(),
      spyOn(window, 'atob').and.callThrough(),
    ];
    const sender = computed(() => http.get('/api/me').subscribe());
    sender();
    expect(server.userOf(server.calls[1].token)).toBe('alice');
    spies.forEach((spy) => expect(spy).not.toHaveBeenCalled());
    await auth.refresh();
    sender();
    expect(server.to('/api/me').length).toBe(1);
  });

  it('passes progress events through', async () => {
    const progress = { type: HttpEventType.UploadProgress, loaded: 1 };
    const report = (request, next) => next(request).pipe(startWith(progress));
    const { http } = await signedInTab({ providers: intercepting(report) });
    const types: number[] = [];
    http.post('/api/me', {}, { observe: 'events' }).subscribe((event) => types.push(event.type));
    await pass(0);
    expect(types).toEqual([HttpEventType.UploadProgress, HttpEventType.Response]);
  });

  it('handles a request once when registered twice', async () => {
    const tab = await signedInTab({
      providers: [
        provideHttpClient(withInterceptorsFromDi()),
        { provide: HTTP_INTERCEPTORS, useClass: AuthInterceptor, multi: true },
      ],
    });
    server.script('/api/me', ...Array(4).fill({ status: 401 }));
    expect(await failure(tab.get())).toBeInstanceOf(HttpErrorResponse);
    expect(server.to('/api/me').length).toBe(2);
    expect(server.to('/api/refresh').length).toBe(1);
  });

  it('keeps requests with a token, and its own calls, out of the transfer cache', async () => {
    await (await signedInTab()).get();
    expect(server.calls.map((call) => call.request!.transferCache)).toEqual([false, false]);
  });
});
