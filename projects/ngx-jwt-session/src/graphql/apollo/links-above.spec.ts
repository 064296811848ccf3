import { inject } from '@angular/core';
import { ApolloLink, gql } from '@apollo/client';
import { SetContextLink } from '@apollo/client/link/context';
import { RetryLink } from '@apollo/client/link/retry';
import { HttpLink } from 'apollo-angular/http';
import { authLink } from 'ngx-jwt-session/apollo';
import { delayWhen, from } from 'rxjs';
import { clientOf } from '../../../test/apollo';
import { deferred } from '../../../test/fake-server';
import { server, signedInTab } from '../../../test/tab';
import { failure, settle, until } from '../../../test/waiting';

const NOTES = { query: gql('{ notes }') };
const NEWS = { query: gql('{ news }') };
const SAVE = { mutation: gql('mutation { save }') };

async function start(...above: ApolloLink[]) {
  const tab = await signedInTab();
  const links = () => [...above, authLink(), inject(HttpLink).create({ uri: '/graphql' })];
  return { ...tab, client: clientOf(tab, links) };
}

describe("the last user's GraphQL data", () => {
  for (const isFirst of [true, false]) {
    const which = isFirst ? "a client's first operation" : 'a later operation';

    it(`a mutation that a link above holds never runs as the next user: ${which}`, async () => {
      const gate = deferred<object>();
      const holding = new SetContextLink((_context, { operationType }) =>
        operationType === 'mutation' ? gate.promise : {},
      );
      const { client, login } = await start(holding);
      if (!isFirst) await client.query(NEWS);
      const mutation = failure(client.mutate(SAVE));
      await settle();
      await login('bob');
      gate.resolve({});
      expect((await mutation).code).toBe('session-changed');
      expect((await client.mutate(SAVE)).data).toEqual({ save: 'save for bob' });
      expect(server.to('/graphql').length).toBe(isFirst ? 1 : 2);
    });

    it(`a query that RetryLink holds does not fail the next user's: ${which}`, async () => {
      const retry = deferred<boolean>();
      const { client, login } = await start(new RetryLink({ attempts: () => retry.promise }));
      if (!isFirst) await client.query(NEWS);
      server.hold('/graphql');
      const alices = failure(client.query(NOTES));
      await settle();
      await login('bob');
      const bobs = client.query(NOTES);
      retry.resolve(false);
      expect((await bobs).data).toEqual({ notes: 'notes for bob' });
      expect((await alices).code).toBe('session-changed');
    });
  }

  it('a first mutation runs as the present user when no link could have held it', async () => {
    const { client, login } = await start();
    await login('bob');
    expect((await client.mutate(SAVE)).data).toEqual({ save: 'save for bob' });
  });

  it("a result that a link above holds does not reach the next user's cache", async () => {
    let gate = deferred();
    const holding = new ApolloLink((operation, forward) =>
      forward(operation).pipe(delayWhen(() => from(gate.promise))),
    );
    const { client, login } = await start(holding);
    gate.resolve();
    await client.query(NEWS);
    gate = deferred();
    const alices = failure(client.query(NOTES));
    await settle();
    await login('bob');
    gate.resolve();
    expect([(await alices).code, client.extract()]).toEqual(['session-changed', {}]);
  });

  for (const change of ['logout', 'change of user']) {
    it(`a watched fragment is emptied at a ${change}`, async () => {
      const { client, login, auth } = await start();
      const note = { __typename: 'Note', id: 1, text: "alice's" };
      server.script('/graphql', { body: { data: { note } } });
      await client.query({ query: gql('{ note { id text } }') });
      let shown;
      const subscription = client
        .watchFragment({ fragment: gql('fragment Text on Note { text }'), from: 'Note:1' })
        .subscribe(({ data }) => (shown = data));
      await until(() => shown?.text === "alice's");
      await (change === 'logout' ? auth.logout() : login('bob'));
      await until(() => !shown.text);
      expect(shown).toEqual({});
      subscription.unsubscribe();
    });
  }
});
