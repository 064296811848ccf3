import { deferred } from '../../../test/fake-server';
import { mapStorage, openTab, server, signedInTab, storageKey } from '../../../test/tab';
import { pass, until, useFakeClock } from '../../../test/waiting';
import version1 from '../../../test/stored-sessions/version-1.json';

function slowed(storage, gate: Promise<void>) {
  const later = (method) => (key, value?) => gate.then(() => storage[method](key, value));
  return { getItem: later('getItem'), setItem: later('setItem'), removeItem: later('removeItem') };
}

describe('storage', () => {
  useFakeClock();

  for (const storage of ['local', 'session', 'memory'] as const) {
    it(`keeps a session in ${storage} storage only`, async () => {
      (await signedInTab({ storage })).close();
      expect(!!localStorage.getItem(storageKey)).toBe(storage === 'local');
      expect(!!sessionStorage.getItem(storageKey)).toBe(storage === 'session');
      const reloaded = await openTab({ storage });
      expect(reloaded.auth.status()).toBe(storage === 'memory' ? 'signed-out' : 'signed-in');
      expect(reloaded.events).toEqual([]);
    });
  }

  it('opens a session stored in format version 1', async () => {
    const storage = mapStorage(new Map([[storageKey, JSON.stringify(version1.tokens)]]));
    const { auth } = await openTab({ storage });
    expect(auth.claims()).toEqual(jasmine.objectContaining({ sub: 'zoë' }));
    expect([auth.roles(), auth.expiresAt()]).toEqual([['admin'], 1893456300000]);
    expect(await auth.getAccessToken()).toBe(version1.tokens.accessToken);
    await auth.logout();
    expect(server.calls[0].body).toEqual({ refreshToken: 'refresh-of-version-1' });
  });

  it('holds requests until an asynchronous store has answered, and reads it once', async () => {
    const storage = mapStorage();
    (await signedInTab({ storage })).close();
    const reads = spyOn(storage, 'getItem').and.callThrough();
    const gate = deferred();
    const tab = await openTab({ storage: slowed(storage, gate.promise) });
    const request = tab.get();
    expect(tab.auth.status()).toBe('restoring');
    gate.resolve();
    expect([await request, await tab.get()]).toEqual([{ user: 'alice' }, { user: 'alice' }]);
    expect([reads.calls.count(), tab.events]).toEqual([1, []]);
  });

  it('logs out a session that it had not finished reading', async () => {
    const storage = mapStorage();
    (await signedInTab({ storage })).close();
    const gate = deferred();
    const tab = await openTab({ storage: slowed(storage, gate.promise) });
    const logout = tab.auth.logout();
    expect(tab.auth.status()).toBe('signed-out');
    gate.resolve();
    await logout;
    expect([tab.events, storage.entries.size, server.liveRefreshTokens()]).toEqual([[], 0, 0]);
  });

  it('logs out a session that it had failed to read', async () => {
    const storage = mapStorage();
    (await signedInTab({ storage })).close();
    const reading = spyOn(storage, 'getItem').and.throwError('Locked');
    const tab = await openTab({ storage });
    reading.and.callThrough();
    await tab.auth.logout();
    expect([tab.events, storage.entries.size, server.liveRefreshTokens()]).toEqual([[], 0, 0]);
  });

  it('starts signed out when the store never answers', async () => {
    const tab = await openTab({ storage: slowed(mapStorage(), deferred().promise) });
    const request = tab.get('/api/public');
    await pass(10_000);
    expect(await request).toEqual({ user: null });
  });

  const record = (changes) => JSON.stringify({ ...version1.tokens, ...changes });
  const unreadable = {
    'broken JSON': '{"v":1,',
    null: 'null',
    'a bare token': 'abc.def.ghi',
    'a token of the wrong type': record({ accessToken: 7 }),
    'a token with a line break': record({ accessToken: 'a\nb' }),
    'no token': record({ accessToken: undefined }),
    'an expiry that is no number': record({ expiresAt: 'soon' }),
    'a newer format': record({ v: 2 }),
  };
  for (const [name, text] of Object.entries(unreadable)) {
    it(`starts signed out from ${name}, and leaves it be until a login`, async () => {
      localStorage.setItem(storageKey, text);
      const tab = await openTab({ storage: 'local' });
      expect([tab.auth.status(), localStorage.getItem(storageKey)]).toEqual(['signed-out', text]);
      await tab.login();
      expect((await openTab({ storage: 'local' })).user()).toBe('alice');
    });
  }

  const fail = () => {
    throw new DOMException('No', 'SecurityError');
  };
  const reject = async () => fail();
  const broken = {
    throws: { getItem: fail, setItem: fail, removeItem: fail },
    rejects: { getItem: reject, setItem: reject, removeItem: reject },
    'drops every write': { ...mapStorage(), setItem: () => undefined },
  };
  for (const [name, storage] of Object.entries(broken)) {
    it(`works from memory when the store ${name}`, async () => {
      const tab = await signedInTab({ storage });
      await tab.auth.refresh();
      expect(await tab.get()).toEqual({ user: 'alice' });
      await tab.auth.logout();
    });
  }

  it('does not bring back the last user when the store was too full for the next', async () => {
    const storage = mapStorage();
    const tab = await signedInTab({ storage });
    spyOn(storage, 'setItem').and.callFake(fail);
    await tab.login('bob');
    await tab.auth.refresh();
    expect(tab.user()).toBe('bob');
    expect((await openTab({ storage })).auth.status()).toBe('signed-out');
  });

  const uses = {
    'a request': (tab) => tab.get(),
    'a call for the token': async (tab) => expect(await tab.auth.getAccessToken()).toBeNull(),
  };
  for (const [use, act] of Object.entries(uses)) {
    for (const storage of ['local', 'session'] as const) {
      it(`signs out the tab that cleared its ${storage} storage, at ${use}`, async () => {
        const tab = await signedInTab({ storage });
        window[`${storage}Storage`].clear();
        await act(tab);
        expect(tab.auth.signOutReason()).toBe('logout');
      });
    }
  }

  it('signs out the tab that cleared the storage when another tab notices', async () => {
    const tab = await signedInTab({ storage: 'local' });
    const other = await openTab({ storage: 'local' });
    localStorage.clear();
    await other.get();
    await until(() => tab.auth.signOutReason());
    expect(tab.auth.signOutReason()).toBe('logout');
  });

  it('takes a cleared store for a logout', async () => {
    const tab = await signedInTab({ storage: 'local' });
    localStorage.clear();
    dispatchEvent(new StorageEvent('storage', { key: null }));
    await until(() => !tab.auth.isAuthenticated());
    expect(tab.auth.signOutReason()).toBe('logout');
  });
});
