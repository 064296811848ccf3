import { HttpErrorResponse, HttpEventType, HttpHeaderResponse } from '@angular/common/http';
import { HttpXsrfTokenExtractor, provideHttpClient, withInterceptors } from '@angular/common/http';
import { restBackend, withBackend } from 'ngx-jwt-session';
import { concat, lastValueFrom, of, tap, throwError, toArray } from 'rxjs';
import { deferred } from '../../test/fake-server';
import { mapStorage, openTab, server, signedInTab } from '../../test/tab';
import { failure, pass, settle, until, useFakeClock } from '../../test/waiting';

describe("HttpClient's own promises", () => {
  useFakeClock();

  const waits = {
    'for a fresh token': () => pass(100_000),
    'to be replayed': async () => server.voidAccessTokens(),
  };
  for (const [wait, cause] of Object.entries(waits)) {
    it(`a timeout holds while the request waits ${wait}`, async () => {
      const tab = await signedInTab();
      await cause();
      server.hold('/api/refresh');
      const request = failure(tab.get('/api/me', { timeout: 500 }));
      await settle();
      await pass(500);
      const error = await request;
      expect(error).toBeInstanceOf(HttpErrorResponse);
      expect([error.status, error.error.name]).toEqual([0, 'TimeoutError']);
    });

    it(`a request that has waited ${wait} gets the rest of its timeout`, async () => {
      const tab = await signedInTab();
      await cause();
      const answer = server.hold('/api/refresh');
      const request = tab.get('/api/me', { timeout: 500 });
      await settle();
      await pass(200);
      answer();
      await request;
      expect(server.to('/api/me').at(-1)!.request!.timeout).toBe(300);
    });

    it(`a write that has waited ${wait} has the newest XSRF token`, async () => {
      const xsrf = { getToken: () => `xsrf-${server.to('/api/refresh').length}` };
      const providers = [{ provide: HttpXsrfTokenExtractor, useValue: xsrf }];
      const tab = await signedInTab({ providers });
      await cause();
      await tab.post();
      expect(server.to('/api/me').at(-1)!.headers.get('X-XSRF-TOKEN')).toBe('xsrf-1');
    });
  }

  it('a timeout holds while the storage is read', async () => {
    const tab = await openTab({
      storage: { ...mapStorage(), getItem: () => deferred<any>().promise },
    });
    const request = failure(tab.get('/api/me', { timeout: 500 }));
    await pass(500);
    expect((await request).error.name).toBe('TimeoutError');
  });

  function streamOnce(status) {
    const handle = server.handle.bind(server);
    const spy = spyOn(server, 'handle').and.callFake(() => {
      spy.and.callFake(handle);
      const part = { type: HttpEventType.DownloadProgress, loaded: 2, partialText: 'No' } as const;
      const error = new HttpErrorResponse({ status, error: 'No' });
      return concat(
        of(new HttpHeaderResponse({ status }), part),
        throwError(() => error),
      );
    });
  }
  const streaming = { observe: 'events', reportProgress: true, responseType: 'text' } as const;

  it('a streaming caller gets no part of a rejected reply', async () => {
    const { http } = await signedInTab();
    streamOnce(401);
    const events = await lastValueFrom(http.get('/api/me', streaming).pipe(toArray()));
    expect(events.map(({ type }) => type)).toEqual([HttpEventType.Response]);
  });

  it('a streaming caller gets every part of another error', async () => {
    const { http } = await signedInTab();
    streamOnce(404);
    const types: number[] = [];
    const events = http.get('/api/me', streaming).pipe(tap(({ type }) => types.push(type)));
    expect((await failure(lastValueFrom(events))).status).toBe(404);
    expect(types).toEqual([HttpEventType.ResponseHeader, HttpEventType.DownloadProgress]);
  });

  it('a JSONP request gets no header, which would fail it', async () => {
    const names: string[][] = [];
    const jsonp = (request, next) => (names.push(request.headers.keys()), next(request));
    const { http } = await signedInTab({
      providers: [provideHttpClient(withInterceptors([jsonp]))],
    });
    await lastValueFrom(http.jsonp('/api/public', 'callback'));
    expect(names.at(-1)).toEqual([]);
  });
});

describe('a rejection that only the body tells of', () => {
  const text = '{"code":"expired"}';
  const isRejected = ({ body }: any) => body.code === 'expired';
  const bodies = {
    json: () => JSON.parse(text),
    text: () => text,
    blob: () => new Blob([text]),
    arraybuffer: () => new TextEncoder().encode(text).buffer,
  };
  for (const [responseType, body] of Object.entries(bodies)) {
    for (const status of [200, 400]) {
      it(`is found in a ${status} to a request for ${responseType}`, async () => {
        const tab = await signedInTab({ features: [withBackend(restBackend({ isRejected }))] });
        server.script('/api/me', { status, body: body() }, { status: 204 });
        expect(await tab.get('/api/me', { responseType })).toBeNull();
        await until(() => tab.events.includes('refreshed'));
      });
    }
  }

  it('holds up no blob for a backend that goes by the status', async () => {
    const tab = await signedInTab();
    const body = new Blob([text]);
    const reads = spyOn(body, 'text');
    server.script('/api/me', { body });
    expect(await tab.get('/api/me', { responseType: 'blob' })).toBe(body);
    expect(reads).not.toHaveBeenCalled();
  });
});
