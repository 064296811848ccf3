import { mapStorage, openTab, server, signedInTab, storageKey } from '../../../test/tab';
import { failure, until } from '../../../test/waiting';

const local = { storage: 'local' } as const;

/** Loses every message between tabs, until the returned function is called. */
function silenced() {
  const posts = spyOn(BroadcastChannel.prototype, 'postMessage');
  return () => posts.and.callThrough();
}

describe('tabs', () => {
  it('tells other tabs of login, refresh and logout, once each', async () => {
    const [a, b] = [await openTab(local), await openTab(local)];
    await a.login();
    await until(() => b.user());
    await a.auth.refresh();
    await until(() => b.events.length === 2);
    expect(await b.auth.getAccessToken()).toBe(await a.auth.getAccessToken());
    await b.auth.logout();
    await until(() => !a.user());
    expect(a.events).toEqual(['signed-in', 'refreshed', 'signed-out: logout']);
    expect(b.events).toEqual(a.events);
  });

  it('makes one refresh for all tabs', async () => {
    const tabs = [await signedInTab(local), await openTab(local), await openTab(local)];
    server.voidAccessTokens();
    await Promise.all(tabs.map((tab) => tab.get()));
    expect(server.to('/api/refresh').length).toBe(1);
  });

  it('never sends a spent token from a tab whose storage is behind', async () => {
    const storage = mapStorage();
    const a = await signedInTab({ storage });
    const copy = mapStorage(new Map(storage.entries));
    const b = await openTab({ storage: copy });
    const speakAgain = silenced();
    await a.auth.refresh();
    speakAgain();
    await b.auth.refresh();
    expect([server.reuses, server.to('/api/refresh').length]).toEqual([0, 1]);
    await until(() => copy.entries.get(storageKey) === storage.entries.get(storageKey));
  });

  it('ends a copy whose successor is gone, without sending its token', async () => {
    const storage = mapStorage();
    const a = await signedInTab({ storage });
    const copy = mapStorage(new Map(storage.entries));
    await a.auth.refresh();
    a.close();
    const b = await openTab({ storage: copy, timeoutMs: 500 });
    expect((await failure(b.auth.refresh())).code).toBe('session-expired');
    expect(server.reuses).toBe(0);
  });

  it('ends a copy that was closed during the logout', async () => {
    const storage = mapStorage();
    const a = await signedInTab({ storage });
    const copy = mapStorage(new Map(storage.entries));
    await a.auth.logout();
    const b = await openTab({ storage: copy });
    await until(() => !b.user() && !copy.entries.get(storageKey)?.includes('Token'));
    expect(b.auth.signOutReason()).toBe('logout');
  });

  it('leaves the revoking to the tab that has the newer tokens', async () => {
    const storage = mapStorage();
    const a = await signedInTab({ storage });
    const b = await openTab({ storage: mapStorage(new Map(storage.entries)) });
    const speakAgain = silenced();
    await a.auth.refresh();
    speakAgain();
    await b.auth.logout();
    await until(() => !server.liveRefreshTokens());
    expect(server.to('/api/logout').map(({ body }) => body.refreshToken)).toEqual(['refresh-2']);
  });

  it('revokes new tokens when a logout comes while they are being noted', async () => {
    const tab = await signedInTab(local);
    spyOn(BroadcastChannel.prototype, 'postMessage').and.callFake((message) => {
      if (message.includes('refresh-2')) queueMicrotask(() => tab.auth.logout());
    });
    await failure(tab.auth.refresh());
    await until(() => !server.liveRefreshTokens());
    expect(localStorage.getItem(storageKey)).toBeNull();
  });

  it('keeps sessions apart that are in stores of their own', async () => {
    const a = await signedInTab({ storage: mapStorage() });
    const b = await openTab({ storage: mapStorage() });
    await b.login('bob');
    await b.auth.logout();
    await a.auth.refresh();
    expect(a.events).toEqual(['signed-in', 'refreshed']);
  });

  it('follows a login that its store shows late, and with no event', async () => {
    const [storage, lagging] = [mapStorage(), mapStorage()];
    const [a, b] = [await openTab({ storage }), await openTab({ storage: lagging })];
    const reads = spyOn(lagging, 'getItem').and.callThrough();
    await a.login();
    await until(() => reads.calls.any());
    expect(b.user()).toBeUndefined();
    lagging.entries.set(storageKey, storage.entries.get(storageKey)!);
    await until(() => b.user() === 'alice');
  });

  it("lets another tab's logout overtake a login that is under way", async () => {
    const [a, b] = [await signedInTab(local), await openTab(local)];
    const answer = server.hold('/api/login');
    const login = failure(a.login('bob'));
    await b.auth.logout();
    await until(() => !a.user());
    answer();
    expect((await login).code).toBe('session-changed');
  });

  it('repairs a store that a slow tab set back to the previous user', async () => {
    const tab = await signedInTab(local);
    const alices = localStorage.getItem(storageKey)!;
    await tab.login('bob');
    localStorage.setItem(storageKey, alices);
    dispatchEvent(new StorageEvent('storage', { key: storageKey }));
    await until(() => localStorage.getItem(storageKey)!.includes('bob'));
    expect(tab.user()).toBe('bob');
  });

  it('leaves no timer, listener, channel or lock when destroyed mid-refresh', async () => {
    const timers = new Map();
    const [set, clear] = [setTimeout, clearTimeout];
    spyOn(window, 'setTimeout').and.callFake(((run, delay) => {
      const id = set(() => (timers.delete(id), run()), delay);
      if (delay) timers.set(id, `${delay} ms: ${run}`);
      return id;
    }) as any);
    spyOn(window, 'clearTimeout').and.callFake((id) => (timers.delete(id), clear(id)));
    const listeners = spyOn(window, 'addEventListener').and.callThrough();
    const closings = spyOn(BroadcastChannel.prototype, 'close').and.callThrough();
    server.refreshLifetimeS = 1000;
    const tabs = [await signedInTab(local), await openTab(local)];
    server.hold('/api/refresh');
    const refreshes = tabs.map((tab) => failure(tab.auth.refresh()));
    await until(() => server.to('/api/refresh').length);
    const stored = localStorage.getItem(storageKey);
    tabs.forEach((tab) => tab.close());
    await Promise.all(refreshes);
    await until(async () => {
      const { held = [], pending = [] } = await navigator.locks.query();
      return !held.length && !pending.length;
    });
    expect([...timers.values()]).toEqual([]);
    expect(closings).toHaveBeenCalledTimes(2);
    expect(listeners.calls.count()).toBeGreaterThan(0);
    expect(listeners.calls.allArgs().filter(([, , on]: any) => !on?.signal?.aborted)).toEqual([]);
    expect(localStorage.getItem(storageKey)).toBe(stored);
  });

  it('lets go of the lock when destroyed while IndexedDB is busy', async () => {
    const tab = await signedInTab(local);
    const isLocked = async () => (await navigator.locks.query()).held!.length > 0;
    spyOn(indexedDB, 'open').and.returnValue({} as IDBOpenDBRequest);
    tab.auth.refresh().catch(() => undefined);
    await until(isLocked);
    await until(() => (indexedDB.open as jasmine.Spy).calls.any());
    tab.close();
    await until(async () => !(await isLocked()));
    expect(server.to('/api/refresh')).toEqual([]);
  });
});
