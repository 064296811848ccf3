import { HttpParams } from '@angular/common/http';
import { restBackend, withBackend } from 'ngx-jwt-session';
import { cookieSession } from 'ngx-jwt-session/backends';
import { testToken } from 'ngx-jwt-session/testing';
import { openTab, server, signedInTab, storageKey } from '../../../test/tab';
import { failure, until } from '../../../test/waiting';

const modes = {
  'stored tokens': (parts = {}) => restBackend(parts),
  'a refresh cookie': (parts = {}) => (
    (server.jar = {}),
    restBackend({ ...parts, refreshCookie: true })
  ),
  'cookies only': (parts = {}) => (
    Object.assign(server, { jar: {}, isCookieOnly: true }),
    cookieSession(parts)
  ),
};
const credentials = { username: 'alice', password: 'right-horse' };
const closeBrowser = () => (document.cookie = `${storageKey}.open=; Path=/; Max-Age=0`);

for (const [mode, backend] of Object.entries(modes)) {
  describe(`a login with ${mode}`, () => {
    const setupWith = (parts?) => ({
      storage: 'local' as const,
      features: [withBackend(backend(parts))],
    });
    afterEach(closeBrowser);

    it('can go to another endpoint', async () => {
      const tab = await openTab(setupWith());
      server.script('/api/register', { status: 201, body: server.issue('bob') });
      await tab.auth.login({ name: 'bob' }, { url: '/api/register' });
      expect([server.calls[0].body, await tab.get()]).toEqual([{ name: 'bob' }, { user: 'bob' }]);
    });

    const ticket = testToken({ purpose: 'otp' });
    const challenges: [number, string][] = [
      [200, 'bad-response'],
      [401, 'invalid-credentials'],
      [409, 'bad-response'],
    ];
    for (const [status, code] of challenges) {
      it(`hands over a challenge in a ${status} whole, but to no logger`, async () => {
        const tab = await openTab(
          setupWith({ readChallenge: ({ body }) => body.needsOtp && body.token }),
        );
        server.script('/api/login', { status, body: { needsOtp: true, token: ticket } });
        const error = await failure(tab.login());
        expect([error.code, error.challenge, tab.auth.status()]).toEqual([
          code,
          ticket,
          'signed-out',
        ]);
        expect(JSON.stringify([error, { ...error }, error.stack])).not.toContain(ticket);
        expect(server.calls.length).toBe(1);
      });
    }

    it('that is not to be remembered is shared by tabs and outlives a reload', async () => {
      const setup = setupWith();
      const first = await openTab(setup);
      await first.auth.login(credentials, { persist: false });
      await first.auth.refresh();
      first.close();
      expect(await (await openTab(setup)).get()).toEqual({ user: 'alice' });
    });

    it('that is not to be remembered is dropped and revoked after the browser has closed', async () => {
      const setup = setupWith();
      const first = await openTab(setup);
      await first.auth.login(credentials, { persist: false });
      await first.auth.refresh();
      first.close();
      closeBrowser();
      const next = await openTab(setup);
      expect([next.auth.status(), next.auth.signOutReason()]).toEqual(['signed-out', null]);
      await until(() => !server.liveRefreshTokens() && !localStorage.length);
      expect(next.events).toEqual([]);
    });

    it('keeps its choice not to be remembered through a second step, but not for the next login', async () => {
      const setup = setupWith({ readChallenge: ({ body }) => body?.ticket });
      const tab = await openTab(setup);
      const isRemembered = () => !localStorage.getItem(storageKey)!.includes('endsWithBrowser');
      server.script('/api/login', { status: 401, body: { ticket: 't' } }, { status: 401 });
      await failure(tab.auth.login(credentials, { persist: false }));
      await failure(tab.auth.login({ code: 'wrong' }));
      await tab.login();
      expect(isRemembered()).toBeFalse();
      await tab.auth.logout();
      await failure(tab.auth.login({ password: 'wrong' }, { persist: false }));
      await tab.login();
      expect(isRemembered()).toBeTrue();
    });

    it('that is not to be remembered outlives a reload where no cookie can be set', async () => {
      spyOnProperty(document, 'cookie', 'set');
      const setup = setupWith();
      const first = await openTab(setup);
      await first.auth.login(credentials, { persist: false });
      first.close();
      expect(await (await openTab(setup)).get()).toEqual({ user: 'alice' });
    });

    it('that is clicked twice goes once, unless a logout has come between', async () => {
      const { auth } = await openTab(setupWith());
      const submit = () => auth.login({ ...credentials });
      await Promise.all([submit(), submit()]);
      expect([auth.status(), server.to('/api/login').length]).toEqual(['signed-in', 1]);
      await Promise.all([failure(submit()), auth.logout(), submit()]);
      expect(auth.status()).toBe('signed-in');
    });

    it('is remembered by default, but not over a session that is not', async () => {
      const setup = setupWith();
      const statusAfterClosing = async (...options) => {
        const tab = await openTab(setup);
        for (const each of options) await tab.auth.login(credentials, each);
        tab.close();
        closeBrowser();
        const next = await openTab(setup);
        await next.auth.getAccessToken();
        const status = next.auth.status();
        await next.auth.logout();
        next.close();
        return status;
      };
      expect(await statusAfterClosing({})).toBe('signed-in');
      expect(await statusAfterClosing({ persist: false }, { persist: true })).toBe('signed-in');
      expect(await statusAfterClosing({ persist: false }, {})).toBe('signed-out');
    });
  });
}

describe('setTokens', () => {
  afterEach(closeBrowser);

  const statuses: [object | undefined, string][] = [
    [undefined, 'signed-in'],
    [{ persist: true }, 'signed-in'],
    [{ persist: false }, 'signed-out'],
  ];
  for (const [options, status] of statuses) {
    it(`with ${JSON.stringify(options)} is ${status} after the browser has closed`, async () => {
      const first = await openTab({ storage: 'local' });
      await first.auth.setTokens(server.issue('alice'), options);
      first.close();
      const reloaded = await openTab({ storage: 'local' });
      expect(reloaded.user()).toBe('alice');
      reloaded.close();
      closeBrowser();
      expect((await openTab({ storage: 'local' })).auth.status()).toBe(status);
    });
  }
});

describe('a login whose reply has no access token', () => {
  it('is followed by a refresh if it has a refresh token, which is kept', async () => {
    server.script('/api/login', { body: { refresh_token: 'lasting' } });
    server.script('/api/refresh', { body: { accessToken: 'next' } });
    const tab = await signedInTab();
    expect([await tab.auth.getAccessToken(), tab.events]).toEqual(['next', ['signed-in']]);
    await tab.auth.logout();
    expect(server.calls.slice(1).map(({ body }) => body.refreshToken)).toEqual([
      'lasting',
      'lasting',
    ]);
  });

  it('is followed by a refresh if it may have set a refresh cookie', async () => {
    const setup = { features: [withBackend(modes['a refresh cookie']())] };
    server.script(
      '/api/login',
      () => ((server.jar!.value = server.issue('bob').refreshToken), { status: 204 }),
    );
    expect((await signedInTab(setup)).user()).toBe('bob');
  });

  it("rejects with the login's own reply if that refresh is refused", async () => {
    const tab = await openTab({ features: [withBackend(modes['a refresh cookie']())] });
    server.script('/api/login', { body: { mfa: 'sms' } });
    const { code, reply } = await failure(tab.login());
    expect([code, reply.body]).toEqual(['bad-response', { mfa: 'sms' }]);
  });
});

describe('updateTokens', () => {
  const local = { storage: 'local' } as const;
  const reissued = (user = 'alice') => ({ accessToken: server.issue(user).accessToken });

  it('keeps the session, its requests and its refresh token, in every tab', async () => {
    const [a, b] = [await signedInTab(local), await openTab(local)];
    const answer = server.hold('/api/me');
    const request = a.post();
    const tokens = reissued();
    await a.auth.updateTokens(tokens);
    answer();
    expect([await request, a.events]).toEqual([{ user: 'alice' }, ['signed-in', 'refreshed']]);
    await until(async () => (await b.auth.getAccessToken()) === tokens.accessToken);
    await b.auth.refresh();
    expect(server.to('/api/refresh')[0].body).toEqual({ refreshToken: 'refresh-1' });
  });

  for (const where of ['this tab', 'another tab']) {
    it(`does not lose the refresh token that a refresh in ${where} brings`, async () => {
      const a = await signedInTab(where === 'this tab' ? {} : local);
      const b = where === 'this tab' ? a : await openTab(local);
      const answer = server.hold('/api/refresh');
      const refresh = b.auth.refresh();
      await until(() => server.to('/api/refresh').length);
      const tokens = reissued();
      const update = a.auth.updateTokens(tokens);
      answer();
      await Promise.all([refresh, update]);
      expect(await a.auth.getAccessToken()).toBe(tokens.accessToken);
      await a.auth.refresh();
      expect(server.reuses).toBe(0);
    });
  }

  it('works with no refresh endpoint, and during the pause after a failed refresh', async () => {
    const alone = await signedInTab({ endpoints: { login: '/api/login' } });
    const paused = await signedInTab();
    server.script('/api/refresh', { status: 503 });
    await failure(paused.auth.refresh());
    for (const { auth, events } of [alone, paused]) {
      await auth.updateTokens(reissued());
      expect(events).toEqual(['signed-in', 'refreshed']);
    }
  });

  it("begins a new session for another user, without the last one's refresh token", async () => {
    const tab = await signedInTab();
    await tab.auth.updateTokens(reissued('bob'));
    expect([tab.user(), tab.events]).toEqual(['bob', ['signed-in', 'signed-in']]);
    expect((await failure(tab.auth.refresh())).message).toContain('no live refresh token');
  });

  it('never undoes a logout', async () => {
    const tab = await signedInTab(local);
    const update = failure(tab.auth.updateTokens(reissued()));
    await tab.auth.logout();
    expect([(await update).code, tab.auth.status()]).toEqual(['session-expired', 'signed-out']);
    expect((await failure(tab.auth.updateTokens(reissued()))).code).toBe('session-expired');
  });
});

describe('credentials of any form', () => {
  const fields = { username: 'alice', password: 'right horse&1' };
  const formData = new FormData();
  Object.entries(fields).forEach(([name, value]) => formData.set(name, value));
  const forms = {
    URLSearchParams: new URLSearchParams(fields),
    HttpParams: new HttpParams({ fromObject: fields }),
    FormData: formData,
    'an object': { user: fields, code: 123456 },
  };
  for (const [name, form] of Object.entries(forms)) {
    it(`are blanked in a reply that echoes them: ${name}`, async () => {
      const { auth } = await openTab();
      const echo = { input: fields.password, raw: String(new URLSearchParams(fields)) };
      server.script('/api/login', { status: 422, body: { ...echo, got: form['code'] } });
      expect(JSON.stringify((await failure(auth.login(form))).reply)).not.toMatch(/horse|123456/);
    });
  }

  it('are told apart when two logins overlap', async () => {
    const { auth } = await openTab();
    const logins = ['alice', 'bob'].map((username) =>
      auth.login(new URLSearchParams({ username })),
    );
    await Promise.all(logins.map(failure));
    expect(server.to('/api/login').map(({ body }) => String(body))).toContain('username=bob');
  });
});
