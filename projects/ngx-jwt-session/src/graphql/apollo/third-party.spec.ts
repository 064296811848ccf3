import { inject } from '@angular/core';
import { gql, HttpLink as FetchLink } from '@apollo/client';
import { BatchHttpLink } from '@apollo/client/link/batch-http';
import { HttpBatchLink, HttpLink } from 'apollo-angular/http';
import { authFetch, restBackend, withBackend } from 'ngx-jwt-session';
import { authLink } from 'ngx-jwt-session/apollo';
import { clientOf } from '../../../test/apollo';
import { endpoints, server, signedInTab } from '../../../test/tab';
import { failure, settle } from '../../../test/waiting';

const CMS = 'https://cms.test/cms';
const uri = ({ operationName }) => (operationName?.startsWith('Cms') ? CMS : '/graphql');
const [NEWS, JOBS] = ['query CmsNews { news }', 'query CmsJobs { jobs }'].map((text) => ({
  query: gql(text),
}));

const terminals = {
  "apollo-angular's HttpLink": () => inject(HttpLink).create({ uri }),
  "apollo-angular's HttpBatchLink": () => inject(HttpBatchLink).create({ uri: CMS }),
  "Apollo's HttpLink with authFetch": () => new FetchLink({ uri, fetch: authFetch() }),
  "Apollo's BatchHttpLink with authFetch": () =>
    new BatchHttpLink({ uri: CMS, fetch: authFetch() }),
};
const refusals = {
  '401': { status: 401, body: { errors: [{ message: 'Bad key' }] } },
  UNAUTHENTICATED: { body: { errors: [{ extensions: { code: 'UNAUTHENTICATED' } }] } },
};
const sessions = { with: endpoints, without: { login: endpoints.login } };

for (const [name, terminal] of Object.entries(terminals)) {
  describe(`a third party that ${name} sends to`, () => {
    beforeEach(() => spyOn(window, 'fetch').and.callFake(server.fetch));

    async function start(setup) {
      const tab = await signedInTab(setup);
      return { ...tab, client: clientOf(tab, () => [authLink(), terminal()]) };
    }

    for (const [refusal, reply] of Object.entries(refusals)) {
      for (const [has, endpoints] of Object.entries(sessions)) {
        it(`changes nothing by its ${refusal} in a session ${has} a refresh`, async () => {
          const { client, events } = await start({ endpoints });
          server.script('/cms', ...Array(4).fill(reply));
          await Promise.all([failure(client.query(NEWS)), failure(client.query(JOBS))]);
          await settle();
          const tokens = server.to('/cms').map(({ token }) => token);
          expect(tokens).toEqual(Array(name.includes('Batch') ? 1 : 2).fill(undefined));
          expect(events).toEqual(['signed-in']);
        });
      }
    }

    it('cannot give the session a token in its reply', async () => {
      const readAttachedTokens = ({ header }) => ({ accessToken: header('x-token') });
      const features = [withBackend(restBackend({ readAttachedTokens }))];
      const { client, auth } = await start({ features });
      const token = await auth.getAccessToken();
      server.lifetimeS *= 2;
      const headers = { 'x-token': server.issue('alice').accessToken };
      const result = { data: { news: 'none' } };
      server.script('/cms', ({ body }) => ({
        headers,
        body: Array.isArray(body) ? [result] : result,
      }));
      await client.query(NEWS);
      expect(await auth.getAccessToken()).toBe(token);
    });

    if (!name.includes('Batch')) {
      it("leaves the API's rejections to be replayed", async () => {
        const { client } = await start({});
        server.script('/cms', refusals[401]);
        await failure(client.query(NEWS));
        server.voidAccessTokens();
        const { data } = await client.query({ query: gql('{ notes }') });
        expect(data).toEqual({ notes: 'notes for alice' });
      });
    }
  });
}
