import { provideAuth, withBackend, withUser } from 'ngx-jwt-session';
import { graphqlBackend } from 'ngx-jwt-session/backends';

export const operations = {
  login: `mutation ($email: String!, $password: String!) {
    login(email: $email, password: $password) { accessToken refreshToken } }`,
  refresh: `mutation ($refreshToken: String!) {
    refresh(refreshToken: $refreshToken) { accessToken refreshToken } }`,
  logout: 'mutation ($refreshToken: String!) { logout(refreshToken: $refreshToken) }',
};

export const auth = provideAuth(
  { endpoints: { login: '/graphql', refresh: '/graphql', logout: '/graphql' } },
  withBackend(graphqlBackend(operations)),
  withUser({
    url: '/graphql',
    request: { body: { query: '{ me { id name roles } }' } },
    fromUrl: (body: { data?: { me: object | null } }) => body.data?.me,
  }),
);
