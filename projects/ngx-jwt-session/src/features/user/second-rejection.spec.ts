import { HttpClient } from '@angular/common/http';
import { inject, runInInjectionContext } from '@angular/core';
import { gql, HttpLink as FetchLink } from '@apollo/client';
import { HttpLink } from 'apollo-angular/http';
import { authFetch, withUser } from 'ngx-jwt-session';
import { authLink } from 'ngx-jwt-session/apollo';
import { clientOf } from '../../../test/apollo';
import { endpoints, server, signedInTab, type Tab } from '../../../test/tab';
import { failure, jump, settle, until, useFakeClock } from '../../../test/waiting';

const uri = '/api/notes';
const features = () => [withUser({ url: '/api/user' })];
const reject = (path, reply: object = { status: 401 }) =>
  server.script(path, ...Array(99).fill(reply));
const questions = () => server.to('/api/user').length - 1;

const query = (tab: Tab, link) =>
  failure(clientOf(tab, () => [authLink(), link()]).query({ query: gql('{ notes }') }));
const statusBy = {
  HttpClient: async (tab) => (await failure(tab.get(uri))).status,
  authFetch: async (tab) => (await runInInjectionContext(tab.app.injector, authFetch)(uri)).status,
  "apollo-angular's link": async (tab) =>
    (await query(tab, () => inject(HttpLink).create({ uri }))).statusCode,
  "Apollo's link": async (tab) =>
    (await query(tab, () => new FetchLink({ uri, fetch: server.fetch }))).statusCode,
};

describe('a request that is rejected again after a refresh', () => {
  useFakeClock();
  beforeEach(() => {
    spyOn(window, 'fetch').and.callFake(server.fetch);
    server.lifetimeS = 100_000;
    reject(uri, { status: 401, body: {} });
  });

  for (const [client, statusOf] of Object.entries(statusBy)) {
    it(`signs out a deleted user, with ${client}`, async () => {
      const tab = await signedInTab({ features: features() });
      reject('/api/user');
      expect(await statusOf(tab)).toBe(401);
      await until(() => tab.auth.status() === 'signed-out');
      expect([tab.auth.signOutReason(), server.to(uri).length]).toEqual(['refused', 2]);
    });

    it(`ends nothing while the server knows the user, with ${client}`, async () => {
      const tab = await signedInTab({ features: features() });
      for (let i = 0; i < 5; i++) expect(await statusOf(tab)).toBe(401);
      await settle();
      expect([tab.auth.status(), questions()]).toEqual(['signed-in', 1]);
    });
  }

  it('asks for the user after pauses that double up to 30 s', async () => {
    const tab = await signedInTab({ features: features() });
    const askedAt: number[] = [];
    for (let second = 0; second < 40; second++, jump(1000)) {
      await failure(tab.get(uri));
      await settle();
      if (questions() > askedAt.length) askedAt.push(second);
    }
    expect(askedAt).toEqual([0, 1, 3, 7, 15, 31]);
  });

  it("keeps the session and the server's Retry-After if the user cannot be loaded", async () => {
    const tab = await signedInTab({ features: features() });
    reject('/api/user', { status: 503, headers: { 'Retry-After': '60' } });
    for (let i = 0; i < 3; i++, jump(5000)) await failure(tab.get(uri)).then(settle);
    expect([tab.auth.status(), questions()]).toEqual(['signed-in', 1]);
  });

  it("does not run the app's load, which may be the sender", async () => {
    const load = jasmine.createSpy().and.callFake(() => inject(HttpClient).get('/api/user'));
    const tab = await signedInTab({ features: [withUser({ load })] });
    await failure(tab.get(uri));
    await settle();
    expect(load).toHaveBeenCalledTimes(1);
  });

  it('is no second cause to ask where there was no replay', async () => {
    const tab = await signedInTab({
      endpoints: { login: endpoints.login },
      features: features(),
    });
    await statusBy["apollo-angular's link"](tab);
    await failure(tab.get(uri));
    await settle();
    expect([server.to(uri).length, questions()]).toEqual([2, 2]);
  });
});
