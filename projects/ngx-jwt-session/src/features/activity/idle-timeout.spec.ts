import { IdleTimeout, withIdleTimeout } from 'ngx-jwt-session';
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
