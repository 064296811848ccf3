import { IdleTimeout, restBackend, withBackend, withIdleTimeout } from 'ngx-jwt-session';
import { usePerson } from '../../../test/person';
import { openTab, server, signedInTab } from '../../../test/tab';
import { failure, jump, pass, until, useFakeClock } from '../../../test/waiting';

const idle = { features: [withIdleTimeout({ afterMs: 600_000, warnBeforeMs: 60_000 })] };

describe('withIdleTimeout', () => {
  useFakeClock();
  const act = usePerson();
  const input = (type = 'pointermove') => act(type);

  it('counts down, then signs out and tells the server', async () => {
    const { app, auth } = await signedInTab(idle);
    const { secondsLeft } = app.injector.get(IdleTimeout);
    const shown: unknown[] = [];
    for (const ms of [539_999, 1, 1000, 58_000, 1000]) {
      await pass(ms);
      shown.push(secondsLeft());
    }
    expect(shown).toEqual([null, 60, 59, 1, null]);
    expect([auth.signOutReason(), server.liveRefreshTokens()]).toEqual(['idle', 0]);
  });

  it('is extended by input, and not by polling or refreshes', async () => {
    const tab = await signedInTab(idle);
    await pass(300_000);
    input();
    for (let minute = 0; minute < 10; minute++) {
      expect(await tab.get()).toEqual({ user: 'alice' });
      await pass(60_000);
    }
    expect(tab.auth.signOutReason()).toBe('idle');
  });

  it("takes a script's clicks and events for no input", async () => {
    const { auth } = await signedInTab(idle);
    const checkbox = document.body.appendChild(document.createElement('input'));
    checkbox.type = 'checkbox';
    await pass(300_000);
    checkbox.click();
    checkbox.dispatchEvent(new KeyboardEvent('keydown'));
    checkbox.remove();
    await pass(300_000);
    expect(auth.signOutReason()).toBe('idle');
  });

  it('keeps the warning up for a moving mouse, and ends it for a key or staySignedIn', async () => {
    const timeout = (await signedInTab(idle)).app.injector.get(IdleTimeout);
    for (const stay of [() => input('keydown'), () => timeout.staySignedIn()]) {
      await pass(570_000);
      input();
      expect(timeout.secondsLeft()).toBe(30);
      stay();
      expect(timeout.secondsLeft()).toBeNull();
    }
  });

  it('is not revived by input after a long sleep', async () => {
    const { auth } = await signedInTab(idle);
    jump(3_600_000);
    input('keydown');
    expect(auth.signOutReason()).toBe('idle');
  });

  it('sends no token after a long sleep', async () => {
    server.lifetimeS = 86_400;
    const tab = await signedInTab(idle);
    jump(3_600_000);
    expect((await failure(tab.post())).status).toBe(401);
    expect(server.to('/api/me')).toEqual([]);
  });

  it('keeps its deadline across a reload, and starts again at a login', async () => {
    const setup = { ...idle, storage: 'local' as const };
    (await signedInTab(setup)).close();
    jump(570_000);
    const reloaded = await openTab(setup);
    expect(reloaded.app.injector.get(IdleTimeout).secondsLeft()).toBe(30);
    reloaded.close();
    jump(30_000);
    const late = await openTab(setup);
    expect([late.auth.status(), late.auth.signOutReason()]).toEqual(['signed-out', 'idle']);
    await late.login();
    expect(late.auth.status()).toBe('signed-in');
  });

  it('gives its reason to a tab that sees the storage change before any message', async () => {
    const tab = await signedInTab({ ...idle, storage: 'local' });
    const other = await openTab({ storage: 'local' });
    spyOn(BroadcastChannel.prototype, 'postMessage');
    jump(600_000);
    input();
    dispatchEvent(new StorageEvent('storage', { key: null }));
    expect([tab.auth.signOutReason(), other.auth.signOutReason()]).toEqual(['idle', 'idle']);
  });

  it('ends the warning in every tab', async () => {
    const tabs = [await signedInTab(idle), await signedInTab(idle)];
    const [a, b] = tabs.map(({ app }) => app.injector.get(IdleTimeout));
    await pass(570_000);
    expect(b.secondsLeft()).toBe(30);
    a.staySignedIn();
    await until(() => b.secondsLeft() === null);
  });

  it('writes to the storage a few times for a stream of input, and misses none of it', async () => {
    const { auth } = await signedInTab(idle);
    const writes = spyOn(Storage.prototype, 'setItem').and.callThrough();
    for (let move = 0; move < 3500; move++) {
      jasmine.clock().tick(10);
      input();
    }
    const lastInputAt = String(Date.now());
    await pass(599_999);
    expect([writes.calls.count(), writes.calls.mostRecent().args[1]]).toEqual([4, lastInputAt]);
    expect(auth.status()).toBe('signed-in');
  });

  it('does not wait out a clock that was set back', async () => {
    const { auth } = await signedInTab(idle);
    jump(-86_400_000);
    await pass(1_200_000);
    expect(auth.signOutReason()).toBe('idle');
  });
});

describe('withIdleTimeout({ exceptRemembered: true })', () => {
  useFakeClock();
  const act = usePerson();
  const options = { afterMs: 600_000, warnBeforeMs: 60_000, exceptRemembered: true };
  const open = (...more) =>
    openTab({ features: [withIdleTimeout(options), ...more], storage: 'local' });
  const login = ({ auth }, persist?, username = 'alice') =>
    auth.login({ username, password: 'right-horse' }, { persist });
  const secondsLeft = ({ app }) => app.injector.get(IdleTimeout).secondsLeft();

  for (const persist of [true, undefined]) {
    it(`neither warns nor signs out after a login with persist: ${persist}`, async () => {
      const tab = await open();
      await login(tab, persist);
      await pass(570_000);
      expect(secondsLeft(tab)).toBeNull();
      await pass(60_000);
      act('keydown');
      expect(await tab.post()).toEqual({ user: 'alice' });
      tab.close();
      jump(700_000);
      expect(await (await open()).post()).toEqual({ user: 'alice' });
    });
  }

  it('ends a session with persist: false, also after a refresh and a reload', async () => {
    const tab = await open();
    await login(tab, false);
    await tab.auth.refresh();
    tab.close();
    const reloaded = await open();
    await reloaded.auth.whenReady();
    await pass(570_000);
    expect(secondsLeft(reloaded)).toBe(30);
    await pass(30_000);
    expect(reloaded.auth.signOutReason()).toBe('idle');
    await until(() => server.liveRefreshTokens() === 0);
  });

  it('ends the warning in every tab when the user signs in to be remembered', async () => {
    const tabs = [await open(), await open()];
    await login(tabs[0], false);
    await until(() => tabs[1].auth.isAuthenticated());
    await pass(570_000);
    expect(tabs.map(secondsLeft)).toEqual([30, 30]);
    await login(tabs[0], true);
    await until(() => tabs[1].auth.expiresAt() === tabs[0].auth.expiresAt());
    expect(tabs.map(secondsLeft)).toEqual([null, null]);
    await pass(700_000);
    expect(tabs.map(({ auth }) => auth.status())).toEqual(['signed-in', 'signed-in']);
  });

  for (const refreshCookie of [false, true]) {
    it(`keeps a remembered login that a sleeping tab has missed (cookie: ${refreshCookie})`, async () => {
      if (refreshCookie) server.jar = {};
      const backend = withBackend(restBackend({ refreshCookie }));
      const [awake, asleep] = [await open(backend), await open(backend)];
      await login(awake, false);
      await until(() => asleep.auth.isAuthenticated());
      const post = spyOn(BroadcastChannel.prototype, 'postMessage');
      await login(awake, true);
      post.and.callThrough();
      await pass(700_000);
      await until(() => asleep.auth.expiresAt() === awake.auth.expiresAt());
      await awake.auth.refresh();
      expect([await awake.post(), await asleep.post()]).toEqual([
        { user: 'alice' },
        { user: 'alice' },
      ]);
    });
  }

  it('gives the next user the whole time in every tab, if they are not remembered', async () => {
    const tabs = [await open(), await open()];
    await login(tabs[0], true);
    await pass(700_000);
    await login(tabs[0], false, 'bob');
    await until(() => tabs[1].user() === 'bob');
    await pass(570_000);
    expect(tabs.map(secondsLeft)).toEqual([30, 30]);
    await pass(30_000);
    expect(tabs.map(({ auth }) => auth.signOutReason())).toEqual(['idle', 'idle']);
  });

  it('counts input in a remembered tab for a tab with a session of its own', async () => {
    await login(await open(), true);
    const other = await signedInTab({ features: [withIdleTimeout(options)] });
    await login(other, false);
    await pass(570_000);
    expect(secondsLeft(other)).toBe(30);
    // Only the remembered tab takes a mere movement for input, as it shows no warning.
    act('pointermove');
    await until(() => secondsLeft(other) === null);
  });

  it('takes only true or false', () => {
    expect(() => withIdleTimeout({ ...options, exceptRemembered: 'false' as any })).toThrowError(
      /withIdleTimeout: exceptRemembered must be true or false/,
    );
  });
});
