import { withBackend, withUser } from 'ngx-jwt-session';
import { cookieSession } from 'ngx-jwt-session/backends';
import { endpoints, openTab, server } from '../../test/tab';
import { failure, useFakeClock } from '../../test/waiting';

const setup = () => ({
  endpoints: { login: endpoints.login },
  features: [
    withBackend(cookieSession({ csrfUrl: '/csrf', isCsrfRefused: ({ status }) => status === 403 })),
    withUser({ url: '/api/user' }),
  ],
});
const csrfWarnings = () =>
  (console.warn as jasmine.Spy).calls
    .allArgs()
    .flat()
    .filter((text) => text.includes('writes-are-refused'));

describe('in development mode, with csrfUrl, the library', () => {
  useFakeClock();
  let cookie;
  beforeEach(() => {
    Object.assign(server, { jar: {}, isCookieOnly: true });
    cookie = spyOnProperty(document, 'cookie').and.returnValue('theme=dark');
  });
  const issue = (body) => server.script('/csrf', ...Array(5).fill({ body }));

  for (const body of [{ token: 'masked' }, null]) {
    it(`names the cookie's path at a refused login, if csrfUrl answers ${JSON.stringify(body)}`, async () => {
      issue(body);
      server.script('/api/login', { status: 403 }, { status: 403 });
      await failure((await openTab(setup())).login());
      expect(csrfWarnings()).toEqual([
        jasmine.stringMatching(/no cookie 'XSRF-TOKEN'.*theme.*context path/),
      ]);
      expect(csrfWarnings()[0]).not.toContain('masked');
    });
  }

  it('does not blame a cookie that it can read', async () => {
    issue(null);
    cookie.and.returnValue('XSRF-TOKEN=plain');
    server.script('/api/login', { status: 403 }, { status: 403 });
    await failure((await openTab(setup())).login());
    expect(csrfWarnings()).toEqual([]);
  });

  it('does not blame the cookie for a wrong password or a missing permission', async () => {
    issue({ token: 'right' });
    const tab = await openTab(setup());
    server.script('/api/login', { status: 401 });
    await failure(tab.login());
    await tab.login();
    server.script('/api/me', { status: 403 }, { status: 403 });
    await failure(tab.post());
    expect(csrfWarnings()).toEqual([]);
  });
});
