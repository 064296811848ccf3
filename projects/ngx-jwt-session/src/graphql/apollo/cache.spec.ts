import { inject, runInInjectionContext } from '@angular/core';
import { ApolloClient, ApolloLink, gql, InMemoryCache } from '@apollo/client';
import { LocalState } from '@apollo/client/local-state';
import { HttpLink } from 'apollo-angular/http';
import { authLink } from 'ngx-jwt-session/apollo';
import { server, signedInTab } from '../../../test/tab';
import { settle, until } from '../../../test/waiting';

const NOTES = { query: gql('{ notes }') };

async function start(cache = new InMemoryCache()) {
  const tab = await signedInTab();
  const link = runInInjectionContext(tab.app.injector, () =>
    ApolloLink.from([authLink({ cache }), inject(HttpLink).create({ uri: '/graphql' })]),
  );
  const options = { link, cache, localState: new LocalState(), devtools: { enabled: false } };
  return { ...tab, client: new ApolloClient(options) };
}

describe('authLink({ cache })', () => {
  const restored = () => new InMemoryCache().restore({ ROOT_QUERY: { notes: 'notes for alice' } });

  it('empties a restored cache at a logout, although no operation has reached the link', async () => {
    const { client, auth } = await start(restored());
    expect((await client.query(NOTES)).data).toEqual({ notes: 'notes for alice' });
    await auth.logout();
    expect([client.extract(), server.to('/graphql')]).toEqual([{}, []]);
  });

  it("has a query on a restored cache fetch the next user's data", async () => {
    const { client, login } = await start(restored());
    let shown;
    const watching = client.watchQuery<any>(NOTES).subscribe(({ data }) => (shown = data?.notes));
    await until(() => shown);
    await login('bob');
    await until(() => shown === 'notes for bob');
    expect(server.to('/graphql').length).toBe(1);
    watching.unsubscribe();
  });

  it('leaves the local defaults that the app writes at a login', async () => {
    const { client, auth, login } = await start();
    const THEME = { query: gql('{ theme @client }') };
    const writeDefaults = () => client.writeQuery({ ...THEME, data: { theme: 'light' } });
    writeDefaults();
    auth.events$.subscribe(writeDefaults);
    await client.query(NOTES);
    const watching = client.watchQuery(THEME).subscribe({});
    await settle();
    await login('bob');
    await settle();
    expect(client.readQuery(THEME)).toEqual({ theme: 'light' });
    watching.unsubscribe();
  });
});
