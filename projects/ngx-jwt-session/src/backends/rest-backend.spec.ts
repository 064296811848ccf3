import { restBackend, withBackend, withDebugLogging } from 'ngx-jwt-session';
import { testToken } from 'ngx-jwt-session/testing';
import { openTab, server, signedInTab } from '../../test/tab';
import { failure, useFakeClock } from '../../test/waiting';

const ASP_NET_ROLE = 'http://schemas.microsoft.com/ws/2008/06/identity/claims/role';
const ASP_NET_USER_ID = 'http://schemas.xmlsoap.org/ws/2005/05/identity/claims/nameidentifier';

async function loginReplying(body, setup = {}) {
  server.script('/api/login', { body });
  return (await signedInTab(setup)).auth;
}

describe('restBackend', () => {
  useFakeClock();

  const spellings = [
    { accessToken: 'a', refreshToken: 'r', expiresIn: 60 },
    { access_token: 'a', refresh_token: 'r', expires_in: '60', token: 'other' },
    { access: 'a', refresh: 'r', expires_in: 60 },
    { token: 'a', refresh_token: 'r', expiresIn: 60 },
    { jwt: 'a', refreshToken: 'r', accessTokenExpiresIn: 60 },
    { data: { authToken: 'a', refreshToken: 'r', expiresIn: 60 } },
    { id_token: 'a', refresh_token: 'r', expires_in: 60 },
    { id_token: 'other', token: 'a', refresh_token: 'r', expires_in: 60 },
    { accessToken: ' Bearer a\n', refreshToken: '"r"', expiresIn: 60 },
    { accessToken: '"bearer  a"', refreshToken: '\tr ', expiresIn: 60 },
  ];
  for (const body of spellings) {
    it(`reads ${JSON.stringify(body)}`, async () => {
      const auth = await loginReplying(body);
      expect([await auth.getAccessToken(), auth.expiresAt()]).toEqual(['a', Date.now() + 60_000]);
      await auth.logout();
      expect(server.calls[1].body).toEqual({ refreshToken: 'r' });
    });
  }

  it('reads claims that are not ASCII, and an exp that is a string', async () => {
    const exp = String(Date.now() / 1000 + 60);
    const auth = await loginReplying({ token: testToken({ name: 'Zoë 李 🙂', exp }) });
    expect([auth.claims()!['name'], auth.expiresAt()]).toEqual(['Zoë 李 🙂', Date.now() + 60_000]);
  });

  const roles: [object, string[]][] = [
    [{ roles: ['a', 'b', 7] }, ['a', 'b', '7']],
    [{ authorities: '[a, b]' }, ['a', 'b']],
    [{ role: 'Super Admin' }, ['Super Admin']],
    [{ realm_access: { roles: ['a'] } }, ['a']],
    [{ 'https://hasura.io/jwt/claims': { 'x-hasura-allowed-roles': ['a'] } }, ['a']],
    [{ roles: { a: true } }, []],
    [{ [ASP_NET_ROLE]: 'Super Admin' }, ['Super Admin']],
    [{ [ASP_NET_ROLE]: ['a', 'b'] }, ['a', 'b']],
    [{ auth: 'ROLE_A ROLE_B' }, ['ROLE_A', 'ROLE_B']],
    [{ auth: 'ROLE_A,ROLE_B' }, ['ROLE_A', 'ROLE_B']],
  ];
  for (const [claims, expected] of roles) {
    it(`finds the roles in ${JSON.stringify(claims)}`, async () => {
      expect((await loginReplying({ token: testToken(claims) })).roles()).toEqual(expected);
    });
  }

  for (const claim of ['userId', ASP_NET_USER_ID, 'nameid']) {
    it(`tells users apart by ${claim}`, async () => {
      const tab = await openTab();
      await tab.auth.setTokens({ accessToken: testToken({ [claim]: 1 }), refreshToken: 'r' });
      server.script('/api/refresh', { body: { token: testToken({ [claim]: 2 }) } });
      expect((await failure(tab.auth.refresh())).code).toBe('session-changed');
    });
  }

  const jwt = testToken({ sub: 'alice' });
  for (const text of [jwt, `${jwt}\n`, `"${jwt}"`, `Bearer ${jwt}`, `)]}'\n{"token":"${jwt}"}`]) {
    it(`takes the token from the text ${JSON.stringify(text.replace(jwt, '…'))}`, async () => {
      expect(await (await loginReplying(text)).getAccessToken()).toBe(jwt);
    });
  }

  it('gives readTokens the text of a reply, but never a web page', async () => {
    const readTokens = ({ body }) => ({ accessToken: body });
    const auth = await loginReplying('opaque', {
      features: [withBackend(restBackend({ readTokens }))],
    });
    server.script('/api/login', { body: '<html>Hotel wifi</html>' });
    expect((await failure(auth.login({}))).code).toBe('unavailable');
    expect(await auth.getAccessToken()).toBe('opaque');
  });

  const unusable = {
    'no body': null,
    'text that is no JWT': 'Welcome',
    'an empty token': { token: ' ' },
    'a bare scheme': { token: 'Bearer ' },
    'a token over 64 KiB': { token: 'a'.repeat(65_537) },
    'a line break': { token: 'a\r\nX-Evil: 1' },
    'a letter outside ASCII': { token: 'tök€n' },
    'a refresh token with a line break': { token: 'a', refreshToken: 'b\nc' },
  };
  for (const [name, body] of Object.entries(unusable)) {
    it(`answers ${name} with bad-response, and keeps the session`, async () => {
      const tab = await signedInTab();
      server.script('/api/login', { body });
      expect((await failure(tab.login('bob'))).code).toBe('bad-response');
      expect(tab.user()).toBe('alice');
    });
  }

  it('checks the tokens of setTokens too', async () => {
    const { auth } = await openTab();
    expect((await failure(auth.setTokens({ token: 'a' } as any))).code).toBe('bad-response');
  });

  it('lets the app read a reply that asks for a second factor', async () => {
    const error = await failure(loginReplying({ mfa: { ticket: 't-1' }, mfa_token: 'm-1' }));
    expect(error.reply.body).toEqual({ mfa: { ticket: 't-1' }, mfa_token: 'm-1' });
  });

  it('keeps text as text in forms and query strings, built asynchronously', async () => {
    const login = async ({ name }: any) => ({ form: { name, no: undefined }, params: { q: name } });
    const { auth } = await openTab({ features: [withBackend(restBackend({ login }))] });
    server.script('/api/login', { body: { token: 'a' } });
    await auth.login({ name: 'a+b &c=é' });
    const { body, url, headers } = server.calls[0];
    expect([...new URLSearchParams(body)]).toEqual([['name', 'a+b &c=é']]);
    expect(new URL(url, location.href).searchParams.get('q')).toBe('a+b &c=é');
    expect(headers.get('Content-Type')).toBe('application/x-www-form-urlencoded');
  });

  it('leaves a message whole that has the password in it by chance, but not one that quotes it', async () => {
    const { auth } = await openTab();
    const body = ['The password is too short.', 'Bad value "short"', 'password=short', 'short'];
    server.script('/api/login', { status: 400, body });
    expect((await failure(auth.login({ password: 'short' }))).reply.body).toEqual([
      'The password is too short.',
      'Bad value "[redacted]"',
      'password=[redacted]',
      '[redacted]',
    ]);
  });

  it('puts no token or password in an error, an event or a log line', async () => {
    const told: unknown[] = [];
    const tab = await signedInTab({ features: [withDebugLogging((line) => told.push(line))] });
    const echo = ({ body }) => ({ status: 500, body: { detail: `Bad: ${JSON.stringify(body)}` } });
    server.script('/api/login', echo, { body: { refresh_token: 'refresh-9', id: testToken({}) } });
    // The second login has only a refresh token, so a refresh follows it.
    server.script('/api/refresh', echo, echo);
    const errors = [
      await failure(tab.login()),
      await failure(tab.login()),
      await failure(tab.auth.refresh()),
    ];
    await tab.get('https://other.test/api/public?password=right-horse');
    await tab.auth.logout();
    const text = JSON.stringify([told, tab.events, errors, errors.map((error) => error.stack)]);
    expect(text).not.toMatch(/right-horse|refresh-\d|eyJ/);
    expect(errors[0].reply.body.detail).toContain('"username":"alice"');
    expect(told).toContain('[ngx-jwt-session] refresh: HTTP 500');
    expect(told).toContain('[ngx-jwt-session] signed-out: logout');
  });
});
