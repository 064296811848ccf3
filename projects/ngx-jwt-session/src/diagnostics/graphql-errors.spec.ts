import { withBackend, withUser } from 'ngx-jwt-session';
import { graphqlBackend } from 'ngx-jwt-session/backends';
import { testToken } from 'ngx-jwt-session/testing';
import { openTab, server } from '../../test/tab';
import { failure } from '../../test/waiting';

const url = '/graphql';
const warnings = () => (console.warn as jasmine.Spy).calls.allArgs().flat();
const tokens = () => ({ body: { data: { result: server.issue('alice') } } });
const ownCode = { body: { errors: [{ message: 'Not for alice', code: 401 }], data: null } };
const knownCode = { body: { errors: [{ extensions: { code: 'UNAUTHENTICATED' } }] } };
const notInSchema = {
  status: 400,
  body: { errors: [{ message: 'Cannot query field', locations: [{ line: 1, column: 3 }] }] },
};

function open(parts = {}, ...features) {
  const backend = graphqlBackend({
    login: 'mutation ($username: String!, $password: String!) { login }',
    refresh: 'mutation ($refreshToken: String!) { refresh }',
    logout: 'mutation ($refreshToken: String!) { logout }',
    ...parts,
  });
  const endpoints = { login: url, refresh: url, logout: url };
  return openTab({ endpoints, features: [withBackend(backend), ...features] });
}

/** Each makes one of the library's calls, which gets `reply`. */
const calls = {
  async login(reply, parts?) {
    server.script(url, reply);
    await failure((await open(parts)).login());
  },
  async refresh(reply, parts?) {
    const tab = await open(parts);
    server.script(url, tokens(), reply);
    await tab.login();
    await failure(tab.auth.refresh());
  },
  async logout(reply, parts?) {
    const tab = await open(parts);
    server.script(url, tokens(), reply);
    await tab.login();
    await tab.auth.logout();
  },
  async user(reply) {
    const request = { body: { query: '{ me { id } }' } };
    const tab = await open({}, withUser({ url, request, fromUrl: (body: any) => body.data.me }));
    server.script(url, tokens(), reply);
    await tab.login();
  },
};

describe('in development mode, with a GraphQL server, the library', () => {
  const noToken = { body: { data: { login: { key: testToken({}) } } } };
  for (const [call, what, reply, advice] of [
    ['login', 'an unknown code', ownCode, /login got errors.*keys message, code\..*isRefused/],
    ['login', 'errors at 500', { ...ownCode, status: 500 }, /login got errors.*isRefused/],
    ['login', 'a 400', notInSchema, /400, with the variables username, password\..*schema/],
    ['login', 'no token', noToken, /data\.login\.key\..*backend's readTokens.*isRefused/],
    ['refresh', 'an unknown code', ownCode, /user stays signed in.*isRefused/],
    ['refresh', 'a 400', notInSchema, /400, with the variables refreshToken\..*schema/],
    ['logout', 'errors', ownCode, /logout with errors.*may still be valid/],
    ['logout', 'a rejection, with no token sent', knownCode, /logout with errors/],
    ['user', 'an unknown code', ownCode, /user got errors.*keys message, code\..*isRejected/],
    ['user', 'a 400', notInSchema, /user got errors.*schema/],
    ['user', 'JSON that trips fromUrl', { body: { me: { id: 1 } } }, /fromUrl threw.*me, me\.id/],
  ] as const) {
    it(`names the cause when the ${call} call gets ${what}`, async () => {
      await calls[call](reply);
      expect(warnings()).toEqual([jasmine.stringMatching(advice)]);
      expect(warnings()[0]).not.toMatch(/eyJ|right-horse|alice|no JSON|proxy|restBackend/);
    });
  }

  for (const call of ['login', 'refresh']) {
    it(`says nothing of a ${call} that is refused, or meets an outage`, async () => {
      await calls[call](knownCode);
      await calls[call](ownCode, { isRefused: () => true });
      await calls[call]({ status: 503, body: { errors: [{ message: 'Down' }] } });
      expect(warnings()).toEqual([]);
    });
  }

  it('says nothing of errors that ask for a further step', async () => {
    await calls.login(ownCode, { readChallenge: () => 'code' });
    expect(warnings()).toEqual([]);
  });

  it('says nothing of a logout whose access token was rejected', async () => {
    const logout = ({ accessToken }) => ({
      query: 'mutation { logout }',
      headers: { Authorization: `Bearer ${accessToken}` },
    });
    const tab = await open({ logout });
    server.script(url, tokens(), knownCode, tokens(), { body: { data: { logout: true } } });
    await tab.login();
    await tab.auth.logout();
    expect([server.to(url).length, warnings()]).toEqual([4, []]);
  });
});
