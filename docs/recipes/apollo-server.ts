import { inject } from '@angular/core';
import { Apollo, gql } from 'apollo-angular';
import { provideAuth, withBackend, withUser } from 'ngx-jwt-session';
import { graphqlBackend } from 'ngx-jwt-session/backends';
import { map } from 'rxjs';

const ME = gql<{ me: object | null }, Record<string, never>>`
  {
    me {
      id
      name
      roles
    }
  }
`;

export const auth = provideAuth(
  { endpoints: { login: '/graphql', refresh: '/graphql', logout: '/graphql' } },
  withBackend(
    graphqlBackend({
      login: `mutation ($username: String!, $password: String!) {
        login(username: $username, password: $password) { accessToken refreshToken } }`,
      refresh: `mutation ($refreshToken: String!) {
        refresh(refreshToken: $refreshToken) { accessToken refreshToken } }`,
      logout: 'mutation ($refreshToken: String!) { logout(refreshToken: $refreshToken) }',
    }),
  ),
  withUser({
    load: () =>
      inject(Apollo)
        .query({ query: ME, fetchPolicy: 'network-only' })
        .pipe(map(({ data }) => data?.me)),
  }),
);
