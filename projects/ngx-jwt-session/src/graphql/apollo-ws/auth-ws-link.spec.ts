import { NgZone } from '@angular/core';
import { gql } from '@apollo/client';
import { Reauthentication, withBackend, withReauthentication, withUser } from 'ngx-jwt-session';
import { authWsLink } from 'ngx-jwt-session/apollo-ws';
import { cookieSession } from 'ngx-jwt-session/backends';
import { routedTab } from '../../../test/routed-tab';
import { clientOf } from '../../../test/apollo';
import { openTab, server, signedInTab } from '../../../test/tab';
import { failure, pass, settle, until, useFakeClock } from '../../../test/waiting';

let sockets: FakeSocket[];
let onInit: (socket: FakeSocket) => void;

/** The server's end of graphql-ws. */
class FakeSocket {
  static CONNECTING = 0;
  static OPEN = 1;
  static CLOSING = 2;
  static CLOSED = 3;
  readyState = 0;
  onopen;
  onmessage;
  onclose;
  payload;
  ids: string[] = [];

  constructor(readonly url: string) {
    sockets.push(this);
    queueMicrotask(() => ((this.readyState = 1), this.onopen()));
  }

  get user() {
    return server.userOf(this.payload?.token);
  }

  send(text) {
    const { type, id, payload } = JSON.parse(text);
    if (type === 'subscribe') this.ids.push(id);
    if (type !== 'connection_init') return;
    this.payload = payload;
    queueMicrotask(() => onInit(this));
  }

  say(message) {
    this.onmessage({ data: JSON.stringify(message) });
  }

  push(tick) {
    this.ids.forEach((id) => this.say({ type: 'next', id, payload: { data: { tick } } }));
  }

  close(code) {
    this.readyState = 3;
    queueMicrotask(() => this.onclose?.({ code, reason: '' }));
  }
}

const accept = (socket: FakeSocket) => socket.say({ type: 'connection_ack' });
const refreshes = () => server.to('/api/refresh').length;
const live = async (count: number, operations = 1) => {
  await until(() => sockets.length === count && sockets[count - 1].ids.length === operations);
  return sockets[count - 1];
};

async function start(options = {}, open = signedInTab) {
  const tab = await open();
  const link = () => authWsLink({ url: '/graphql', webSocketImpl: FakeSocket, ...options });
  const client = clientOf(tab, () => [link()]);
  const seen: any[] = [];
  const subscribe = (name = 'A') =>
    client
      .subscribe<any>({ query: gql(`subscription ${name} { tick }`) })
      .subscribe(({ data, error }) => seen.push(error ?? data.tick));
  return { ...tab, client, seen, subscribe };
}

describe('authWsLink', () => {
  useFakeClock();
  beforeEach(() => {
    sockets = [];
    onInit = (socket) => (socket.user ? accept(socket) : socket.close(4403));
  });

  it('connects lazily, with a fresh token where each server looks for it', async () => {
    const { subscribe, auth } = await start({ connectionParams: { headers: { 'x-role': 'a' } } });
    await pass(100_000);
    expect(sockets).toEqual([]);
    const subscription = subscribe();
    const { payload, url } = await live(1);
    const token = await auth.getAccessToken();
    const Authorization = `Bearer ${token}`;
    const headers = { Authorization, 'x-role': 'a' };
    expect(payload).toEqual({
      Authorization,
      authorization: Authorization,
      token,
      access_token: token,
      headers,
    });
    expect(url).toBe(`ws://${location.host}/graphql`);
    subscription.unsubscribe();
    await until(() => sockets[0].readyState === FakeSocket.CLOSED);
  });

  it('delivers results inside the zone, so that a zone.js app shows them', async () => {
    const { app, subscribe, seen } = await start();
    subscribe();
    const socket = await live(1);
    const held: (() => unknown)[] = [];
    spyOn(app.injector.get(NgZone), 'run').and.callFake((task): any => void held.push(task));
    socket.push(1);
    await settle();
    expect(seen).toEqual([]);
    held.forEach((task) => task());
    await until(() => seen.length);
    expect(seen).toEqual([1]);
  });
  for (const code of [4401, 4403, 1006]) {
    it(`carries subscriptions across expiries that close with ${code}`, async () => {
      const { subscribe, seen } = await start();
      subscribe('A');
      subscribe('B');
      for (let round = 1; round <= 3; round++) {
        const socket = await live(round, 2);
        socket.push(round);
        await pass(100_000);
        socket.close(code);
      }
      await live(4, 2);
      expect([seen, refreshes()]).toEqual([[1, 1, 2, 2, 3, 3], 3]);
    });
  }

  it('refreshes a token that looks fresh when the server rejects it', async () => {
    const { subscribe, seen } = await start();
    server.voidAccessTokens();
    subscribe();
    (await live(2)).push(1);
    expect([seen, refreshes()]).toEqual([[1], 1]);
  });

  it('refreshes when the rejection comes as an error of the operation', async () => {
    const { subscribe, seen } = await start();
    subscribe();
    const first = await live(1);
    const payload = [{ message: 'No', extensions: { code: 'UNAUTHENTICATED' } }];
    first.say({ type: 'error', id: first.ids[0], payload });
    (await live(2)).push(1);
    expect([seen, refreshes()]).toEqual([[1], 1]);
  });

  it('gives an error, not a loop, when a fresh token is refused', async () => {
    const { subscribe, seen, auth } = await start();
    onInit = (socket) => socket.close(4401);
    subscribe();
    await until(() => seen.length);
    await pass(60_000);
    expect(seen[0].message).toContain('4401');
    expect([sockets.length, refreshes(), auth.status()]).toEqual([2, 1, 'signed-in']);
  });

  it('signs out a deleted user whose refresh still works', async () => {
    const open = () => signedInTab({ features: [withUser({ url: '/api/user' })] });
    const { subscribe, auth } = await start({}, open);
    server.script('/api/user', { status: 401 }, { status: 401 });
    onInit = (socket) => socket.close(4401);
    subscribe();
    await until(() => auth.status() === 'signed-out');
    expect([sockets.length, auth.signOutReason()]).toEqual([2, 'refused']);
  });

  const ownWays = {
    Directus: (socket) => socket.say({ type: 'auth', status: 'error' }),
    'an onConnect that throws': (socket) => socket.close(4500),
  };
  for (const [name, turnAway] of Object.entries(ownWays)) {
    it(`refreshes when turned away by ${name}`, async () => {
      const { subscribe, seen } = await start();
      onInit = (socket) => (socket.user ? accept(socket) : turnAway(socket));
      server.voidAccessTokens();
      subscribe();
      (await live(2)).push(1);
      expect([seen, refreshes()]).toEqual([[1], 1]);
    });

    it(`gives an error when ${name} turns a fresh token away too`, async () => {
      const { subscribe, seen, auth } = await start();
      onInit = turnAway;
      subscribe();
      await until(() => seen.length);
      await pass(60_000);
      expect([sockets.length, refreshes(), auth.status()]).toEqual([2, 1, 'signed-in']);
    });

    it(`keeps a session with no refresh when turned away by ${name}`, async () => {
      const { subscribe, seen, auth } = await start();
      await auth.setTokens({ accessToken: 'the-only-token' });
      onInit = turnAway;
      subscribe();
      await until(() => seen.length);
      expect([sockets.length, auth.status()]).toEqual([1, 'signed-in']);
    });
  }

  it('backs off through an outage without refreshing, and returns on "online"', async () => {
    const { subscribe, seen } = await start();
    onInit = (socket) => socket.close(1006);
    subscribe();
    for (let second = 0; second < 21; second++) await pass(1000);
    expect([sockets.length, refreshes()]).toEqual([6, 0]);
    onInit = accept;
    dispatchEvent(new Event('online'));
    (await live(7)).push(1);
    expect(seen).toEqual([1]);
  });

  it('waits out a refresh that is unavailable', async () => {
    const { subscribe, seen } = await start();
    await pass(100_000);
    server.script('/api/refresh', { status: 0 });
    subscribe();
    await settle();
    expect(sockets).toEqual([]);
    await pass(1000);
    (await live(1)).push(1);
    expect(seen).toEqual([1]);
  });

  it('honours retryAttempts and retryWait', async () => {
    const retryWait = jasmine.createSpy().and.resolveTo();
    const { subscribe, seen } = await start({ retryAttempts: 3, retryWait });
    onInit = (socket) => socket.close(1006);
    subscribe();
    await until(() => seen.length);
    expect([sockets.length, retryWait.calls.allArgs()]).toEqual([4, [[0], [1]]]);
  });

  for (const change of ['logout', 'change of user']) {
    it(`closes the socket at a ${change}, and lets nothing more through`, async () => {
      const { subscribe, seen, auth, login } = await start();
      subscribe();
      const socket = await live(1);
      await (change === 'logout' ? auth.logout() : login('bob'));
      socket.push('late');
      await pass(60_000);
      expect([socket.readyState, sockets.length]).toEqual([FakeSocket.CLOSED, 1]);
      expect(seen.map(({ code }) => code)).toEqual([jasmine.stringMatching('^session-')]);
    });
  }

  it("moves a visitor's subscription to the user who signs in", async () => {
    const { subscribe, login, seen } = await start({}, openTab);
    onInit = accept;
    subscribe();
    expect((await live(1)).payload).toBeUndefined();
    await login();
    expect([(await live(2)).user, seen]).toEqual(['alice', []]);
  });

  it('carries a subscription through signing in again', async () => {
    const tab = await routedTab({ features: [withReauthentication()] });
    await tab.login();
    await tab.go('/notes');
    const { subscribe, seen } = await start({}, async () => tab);
    subscribe();
    const first = await live(1);
    server.revokeAll();
    first.close(4403);
    await until(tab.app.injector.get(Reauthentication).isNeeded);
    await pass(60_000);
    expect(sockets.length).toBe(1);
    await tab.login();
    (await live(2)).push(1);
    expect(seen).toEqual([1]);
  });

  it('leaves it to the cookies where there is no token, and refreshes them when refused', async () => {
    Object.assign(server, { jar: {}, isCookieOnly: true });
    const open = () => signedInTab({ features: [withBackend(cookieSession())] });
    const { subscribe, seen } = await start({}, open);
    onInit = (socket) => (server.userOf(server.jar!.access) ? accept(socket) : socket.close(4403));
    server.voidAccessTokens();
    subscribe();
    (await live(2)).push(1);
    expect([seen, sockets[1].payload, refreshes()]).toEqual([[1], undefined, 1]);
  });

  it("opens no socket with the last user's cookie while their logout is owed", async () => {
    Object.assign(server, { jar: {}, isCookieOnly: true });
    const tab = await signedInTab({ features: [withBackend(cookieSession())] });
    const { client } = await start({}, async () => tab);
    server.script('/api/logout', { status: 503 });
    await tab.auth.logout();
    const { code } = await failure(client.query({ query: gql('{ me }') }));
    expect([code, sockets]).toEqual(['unavailable', []]);
  });

  it('never sends a mutation twice', async () => {
    const { client } = await start();
    const mutation = failure(client.mutate({ mutation: gql('mutation { save }') }));
    (await live(1)).close(4403);
    await mutation;
    expect(sockets.length).toBe(1);
  });

  it('opens no socket with a token outside apiUrls', async () => {
    const { subscribe, seen } = await start({ url: async () => 'wss://other.test/graphql' });
    subscribe();
    await until(() => seen.length);
    expect([seen[0].message, sockets]).toEqual([
      jasmine.stringMatching('other.test to apiUrls'),
      [],
    ]);
  });
});
