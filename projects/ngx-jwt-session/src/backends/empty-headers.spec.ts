import { restBackend, withBackend, withUser } from 'ngx-jwt-session';
import { cookieSession } from 'ngx-jwt-session/backends';
import { server, signedInTab } from '../../test/tab';

const empty: any = { 'X-Token': undefined, 'X-Tenant': null, 'X-Version': 2 };
const login = (body) => ({ body, headers: empty, params: empty });
const backends = {
  tokens: () =>
    restBackend({
      login,
      headers: ({ accessToken }) => ({ ...empty, Authorization: `Bearer ${accessToken}` }),
    }),
  cookies: () => {
    Object.assign(server, { jar: {}, isCookieOnly: true });
    return cookieSession({ login, headers: () => empty });
  },
};

describe('a header or parameter with no value', () => {
  for (const [name, backend] of Object.entries(backends)) {
    it(`is left out, with ${name}`, async () => {
      const user = withUser({ url: '/api/user', request: { headers: empty } });
      const tab = await signedInTab({ features: [withBackend(backend()), user] });
      expect(await tab.get()).toEqual({ user: 'alice' });
      const sent = server.calls.map(({ headers }) => headers.keys().filter((key) => key in empty));
      expect(sent).toEqual(Array(3).fill(['X-Version']));
      expect(server.calls[0].url).toBe('/api/login?X-Version=2');
    });
  }
});
