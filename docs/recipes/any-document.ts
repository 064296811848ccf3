import type { EnvironmentProviders } from '@angular/core';
import { provideAuth, withBackend, withDebugLogging, withStorage } from 'ngx-jwt-session';
import type { AuthReply, AuthStorage } from 'ngx-jwt-session';
import { graphqlBackend } from 'ngx-jwt-session/backends';

type Reply = AuthReply<{ data: { result: { key: string; renewalKey: string } } }>;

export const auth = (
  store: AuthStorage,
  lookUpEmail: () => Promise<string>,
): EnvironmentProviders =>
  provideAuth(
    { endpoints: { login: '/graphql', refresh: '/graphql' } },
    withStorage(store),
    withDebugLogging(),
    withBackend(
      graphqlBackend({
        login: `mutation ($email: String!, $password: String!) {
          result: enter(email: $email, password: $password) { key renewalKey } }`,
        refresh: async ({ refreshToken }) => ({
          query: `mutation ($email: String!, $key: String!) {
            result: renew(email: $email, key: $key) { key renewalKey } }`,
          variables: { email: await lookUpEmail(), key: refreshToken },
          headers: { 'x-client': 'web' },
        }),
        readTokens: ({ body: { data } }: Reply) => ({
          accessToken: data.result.key,
          refreshToken: data.result.renewalKey,
        }),
      }),
    ),
  );
