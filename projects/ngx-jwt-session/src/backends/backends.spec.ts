import { gql } from '@apollo/client';
import { withBackend } from 'ngx-jwt-session';
import { graphqlBackend, oauth2 } from 'ngx-jwt-session/backends';
import { openTab, server } from '../../test/tab';
import { failure } from '../../test/waiting';

const endpoints = { login: '/graphql', refresh: '/graphql', logout: '/graphql' };
const error = (code, status = 200) => ({ status, body: { errors: [{ extensions: { code } }] } });

async function start(backend) {
  const { auth } = await openTab({ endpoints, features: [withBackend(backend)] });
  await auth.setTokens({ accessToken: 'a', refreshToken: 'r' });
  return auth;
}

describe('graphqlBackend', () => {
  const login = 'mutation ($email: String!) { signIn(email: $email) { token } }';
  const logout = 'mutation ($refreshToken: String!) { signOut(token: $refreshToken) }';
  const backend = graphqlBackend({ login: gql(login), refresh: '{ renew { token } }', logout });

  it('sends a string or a gql document with the variables that it declares', async () => {
    const auth = await start(backend);
    const body = { data: { auth: { signIn: [{ token: 'b', refreshToken: 's' }] } } };
    server.script('/graphql', { body }, {});
    await auth.login({ email: '"}', undeclared: 1 });
    await auth.logout();
    expect(server.calls.map((call) => call.body)).toEqual([
      { query: login, variables: { email: '"}' } },
      { query: logout, variables: { refreshToken: 's' } },
    ]);
  });

  const replies: [object, string, string][] = [
    [error('UNAUTHENTICATED', 500), 'invalid-credentials', 'session-expired'],
    [error('FORBIDDEN'), 'invalid-credentials', 'session-expired'],
    [{ body: { data: { result: [] } } }, 'invalid-credentials', 'session-expired'],
    [{ body: { data: { result: null } } }, 'invalid-credentials', 'session-expired'],
    [error('INVALID_CREDENTIALS'), 'invalid-credentials', 'session-expired'],
    [
      { body: { data: { authenticate: { __typename: 'Payload', jwtToken: null } } } },
      'invalid-credentials',
      'session-expired',
    ],
    [
      { body: { data: { login: { errorCode: 'INVALID_CREDENTIALS_ERROR', message: 'No' } } } },
      'invalid-credentials',
      'session-expired',
    ],
    [
      { body: { data: { login: { token: null, needsOtp: true } } } },
      'bad-response',
      'bad-response',
    ],
    [{ body: { data: { result: null }, errors: [{}] } }, 'bad-response', 'bad-response'],
    [error('UNAUTHORIZED'), 'invalid-credentials', 'bad-response'],
    [error('BAD_USER_INPUT'), 'invalid-credentials', 'bad-response'],
    [error('INTERNAL_SERVER_ERROR'), 'bad-response', 'bad-response'],
    [error('GRAPHQL_VALIDATION_FAILED', 400), 'bad-response', 'bad-response'],
    [{ status: 403, body: '<html>' }, 'unavailable', 'unavailable'],
  ];
  for (const [reply, atLogin, atRefresh] of replies) {
    it(`takes ${JSON.stringify(reply)} for ${atLogin} and ${atRefresh}`, async () => {
      const auth = await start(backend);
      server.script('/graphql', reply, reply);
      expect((await failure(auth.login({}))).code).toBe(atLogin);
      expect((await failure(auth.refresh())).code).toBe(atRefresh);
      expect(auth.isAuthenticated()).toBe(atRefresh !== 'session-expired');
    });
  }

  it('says what to do about a missing document, or one without its text', async () => {
    expect(() => graphqlBackend({ login: { kind: 'Document' } })).toThrowError(/print\(document\)/);
    const auth = await start(graphqlBackend({ login }));
    expect((await failure(auth.refresh())).message).toContain('needs a refresh document');
  });
});

describe('oauth2', () => {
  it("does not end a session for a fault in the client's set-up", async () => {
    const auth = await start(oauth2({ clientId: 'web' }));
    server.script('/graphql', { status: 401, body: { error: 'invalid_client' } });
    expect((await failure(auth.refresh())).reply.body).toEqual({ error: 'invalid_client' });
    expect(auth.isAuthenticated()).toBeTrue();
  });
});
