import { testToken } from 'ngx-jwt-session/testing';
import { endpoints, mapStorage, openTab, server, signedInTab } from '../../../test/tab';
import { jump, pass, settle, until, useFakeClock } from '../../../test/waiting';

const HOUR = 3_600_000;
const DAY = 24 * HOUR;
const loginOnly = { endpoints: { login: endpoints.login } };
const refreshes = () => server.to('/api/refresh').length;

describe('time', () => {
  useFakeClock();

  for (const offset of [-5 * HOUR, 5 * HOUR]) {
    for (const sendsDate of [true, false]) {
      const source = sendsDate ? 'the Date header' : 'iat';
      it(`learns from ${source} that the server is ${offset / HOUR} h off, for good`, async () => {
        Object.assign(server, { clockOffsetMs: offset, sendsDate, refreshLifetimeS: 1000 });
        const storage = mapStorage();
        (await signedInTab({ storage })).close();
        const tab = await openTab({ storage });
        for (let expiry = 0; expiry < 3; expiry++) {
          await tab.get();
          expect(refreshes()).toBe(expiry);
          jump(100_000);
        }
        expect(server.to('/api/me').length).toBe(3);
      });
    }
  }

  it("takes a renewed token's old iat for no sign of the clock", async () => {
    const { auth } = await signedInTab();
    const iat = Date.now() / 1000;
    jump(HOUR);
    const accessToken = testToken({ sub: 'alice', iat, exp: iat + 3700 });
    server.script('/api/refresh', { body: { accessToken } });
    await auth.refresh();
    expect(auth.expiresAt()).toBe(Date.now() + 100_000);
  });

  for (const error of [-HOUR, HOUR]) {
    const replies = {
      'an iat': (claims) => ({ token: testToken(claims) }),
      'an iat that a refresh copies': (claims, firstIat) => ({
        token: testToken({ ...claims, iat: firstIat }),
      }),
      'a stated lifetime': ({ exp }) => ({ token: testToken({ exp }), expires_in: 3900 }),
    };
    for (const [source, bodyFor] of Object.entries<any>(replies)) {
      it(`believes ${source} over a proxy's Date that is ${error / HOUR} h off`, async () => {
        const firstIat = Date.now() / 1000;
        const reply = () => ({
          body: {
            ...bodyFor({ iat: Date.now() / 1000, exp: Date.now() / 1000 + 3900 }, firstIat),
            refreshToken: 'r',
          },
          headers: { Date: new Date(Date.now() + error).toUTCString() },
        });
        ['/api/login', '/api/refresh'].forEach((path) => server.script(path, reply));
        const { auth } = await signedInTab();
        expect(auth.expiresAt()).toBe(Date.now() + 3_900_000);
        jump(600_000);
        await auth.refresh();
        expect(auth.expiresAt()).toBe(Date.now() + 3_900_000);
      });
    }
  }

  const inMilliseconds = {
    'with a right clock': { offset: 0, hasIat: false },
    'with a wrong clock and an iat': { offset: -5 * HOUR, hasIat: true },
  };
  for (const [name, { offset, hasIat }] of Object.entries(inMilliseconds)) {
    it(`believes exp over an expires_in that is in milliseconds, ${name}`, async () => {
      const { auth } = await signedInTab();
      const iat = (Date.now() + offset) / 1000;
      const token = testToken({ sub: 'alice', exp: iat + 600, ...(hasIat && { iat }) });
      server.script('/api/refresh', { body: { token, expires_in: 600_000 } });
      await auth.refresh();
      expect(auth.expiresAt()).toBe(Date.now() + 600_000);
    });
  }

  it('counts expires_in from the request, not the reply', async () => {
    const { auth, login } = await openTab();
    const askedAt = Date.now();
    server.script('/api/login', { body: { access_token: 'opaque', expires_in: '60' } });
    const answer = server.hold('/api/login');
    const loggingIn = login();
    await pass(5000);
    answer();
    await loggingIn;
    expect(auth.expiresAt()).toBe(askedAt + 60_000);
  });

  for (const change of [-3 * HOUR, 3 * HOUR]) {
    it(`goes on when the device's clock moves by ${change / HOUR} h`, async () => {
      server.sendsDate = true;
      const tab = await signedInTab();
      jump(change);
      server.clockOffsetMs = -change;
      for (let i = 0; i < 3; i++) await tab.get();
      expect([refreshes(), server.to('/api/me').length]).toEqual([1, 3]);
    });
  }

  it('lets the server judge tokens that only a fast clock makes look dead', async () => {
    server.clockOffsetMs = -5 * HOUR;
    const tab = await openTab(loginOnly);
    await tab.auth.setTokens({ accessToken: server.issue('alice').accessToken });
    await settle();
    expect(await tab.get()).toEqual({ user: 'alice' });
  });

  it('works with opaque tokens that state no expiry', async () => {
    server.opaque = true;
    const tab = await signedInTab();
    expect([tab.auth.claims(), tab.auth.expiresAt()]).toEqual([null, null]);
    await pass(DAY);
    expect(await tab.get()).toEqual({ user: 'alice' });
  });

  it('ends a session that cannot be renewed on time, also after 90 days', async () => {
    server.lifetimeS = (90 * DAY) / 1000;
    const { auth } = await signedInTab(loginOnly);
    await pass(90 * DAY - 1);
    expect(auth.status()).toBe('signed-in');
    await pass(1);
    expect(auth.signOutReason()).toBe('expired');
  });

  it('ends with no call when the refresh token has expired', async () => {
    server.refreshLifetimeS = 1000;
    const { auth } = await signedInTab();
    await pass(1_000_000);
    expect([auth.signOutReason(), server.calls.length]).toEqual(['expired', 1]);
  });

  it('checks the deadline on wake', async () => {
    const { auth } = await signedInTab(loginOnly);
    jump(DAY);
    document.dispatchEvent(new Event('visibilitychange'));
    await until(() => auth.signOutReason());
    expect(auth.signOutReason()).toBe('expired');
  });

  it('checks the deadline on use', async () => {
    const { auth } = await signedInTab(loginOnly);
    jump(DAY);
    expect(await auth.getAccessToken()).toBeNull();
  });

  it('never shows a session as signed in that is dead at the start', async () => {
    const storage = mapStorage();
    (await signedInTab({ storage, ...loginOnly })).close();
    jump(DAY);
    const tab = await openTab({ storage, ...loginOnly });
    expect(tab.auth.isAuthenticated()).toBeFalse();
    await until(() => tab.auth.status() === 'signed-out');
    expect(tab.events).toEqual(['signed-out: expired']);
  });
});

describe('timers', () => {
  it('stay within what setTimeout can count', async () => {
    const timers = spyOn(window, 'setTimeout').and.callThrough();
    server.lifetimeS = (90 * DAY) / 1000;
    await signedInTab(loginOnly);
    expect(Math.max(...timers.calls.allArgs().map(([, delay]) => delay ?? 0))).toBe(2 ** 31 - 1);
  });
});
