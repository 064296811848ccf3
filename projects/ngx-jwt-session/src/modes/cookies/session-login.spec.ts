import { withBackend, withUser } from 'ngx-jwt-session';
import { cookieSession } from 'ngx-jwt-session/backends';
import { redirectTo } from '../../../test/fake-server';
import { endpoints, openTab, server, signedInTab, signInAtTheServer } from '../../../test/tab';
import { failure, jump, useFakeClock } from '../../../test/waiting';

const session = (options = {}, login = endpoints.login) => ({
  endpoints: { login, logout: endpoints.logout },
  features: [
    withBackend(cookieSession(options)),
    withUser<any>({ url: '/api/user', id: (it) => it.name }),
  ],
});
const redirectToJson = (url, body = {}) => ({ status: 200, url, body });
const signingIn = (reply) => () => (signInAtTheServer('alice'), reply);
const isRefused = ({ url }) => url.endsWith('/login?error');

describe('the login to a server session', () => {
  useFakeClock();
  beforeEach(() => Object.assign(server, { jar: {}, isCookieOnly: true, lifetimeS: 100_000 }));

  describe('of the user who is signed in', () => {
    const missedRefusals = [
      redirectTo('/api/login?error=true'),
      redirectTo('/login.html?error=true'),
      redirectTo('/login-error'),
      redirectToJson('/api/login?error=true'),
      redirectToJson('/loginFailed'),
      { status: 404, url: '/sign-in?invalid' },
    ];
    for (const reply of missedRefusals) {
      it(`is refused at ${JSON.stringify(reply)}, which isRefused has missed`, async () => {
        const tab = await signedInTab(session({ isRefused }));
        server.script('/api/login', reply);
        expect([(await failure(tab.login())).code, tab.auth.status()]).toEqual([
          'invalid-credentials',
          'signed-in',
        ]);
      });
    }

    it('does not pass if it ends at a page that asks for the password', async () => {
      const tab = await signedInTab(session({ isRefused }));
      server.script('/api/login', { ...redirectTo('/oops'), body: '<input type="password">' });
      expect((await failure(tab.login())).code).toBe('bad-response');
    });

    it('does not pass for a redirect to JSON, unless an isRefused has seen that', async () => {
      const tab = await signedInTab(session());
      server.script('/api/login', redirectToJson('/'), redirectToJson('/'));
      expect((await failure(tab.login())).code).toBe('bad-response');
      tab.close();
      await expectAsync((await openTab(session({ isRefused }))).login()).toBeResolved();
    });

    it("passes whatever words the server's host has in it", async () => {
      const tab = await signedInTab(session({ isRefused }));
      server.script('/api/login', redirectTo('https://errors.test/home'));
      await expectAsync(tab.login()).toBeResolved();
    });

    it("does not pass at Devise's path, unless an isRefused has seen it", async () => {
      const login = '/users/sign_in.json';
      server.script(login, ...Array(3).fill(signingIn({ status: 201 })));
      const tab = await signedInTab(session({}, login));
      expect((await failure(tab.login())).code).toBe('bad-response');
      tab.close();
      const checked = await openTab(session({ isRefused: ({ status }) => status === 401 }, login));
      await expectAsync(checked.login()).toBeResolved();
    });
  });

  describe("that redirects to the user's JSON", () => {
    const alice = { name: 'alice', permissions: ['user'] };
    const toUser = (body: object = alice, url = '/api/user') =>
      signingIn(redirectToJson(url, body));
    const withoutId = {
      ...session(),
      features: [withBackend(cookieSession()), withUser({ url: '/api/user' })],
    };

    for (const [name, setup, body] of [
      ['the user', session(), { name: 'alice', lastSeen: 1 }],
      ['the user in a field', session(), { data: alice }],
      ['a user with no id', withoutId, alice],
    ] as const) {
      it(`passes over the same user's session, if it ends at ${name}`, async () => {
        const tab = await signedInTab(setup);
        server.script('/api/login', toUser(body));
        await expectAsync(tab.login()).toBeResolved();
      });
    }

    for (const [name, open, options] of [
      ['a visitor', openTab, {}],
      ['the user who is signed in', signedInTab, {}],
      [
        'a user of a server with a CSRF token and an isRefused',
        signedInTab,
        { csrfUrl: '/api/public', isRefused },
      ],
    ] as const) {
      it(`passes for ${name} with an address that the profile does not show`, async () => {
        const tab = await open(session(options));
        const profile = { name: 'alice', email: 'alice@work.test' };
        server.script('/api/user', ...Array(9).fill({ body: profile }));
        server.script('/api/login', toUser(profile));
        await tab.auth.login({ email: 'alice@home.test', password: 'right-horse' });
        expect(tab.auth.user()).toEqual(profile);
      });
    }

    for (const [name, options, reply] of [
      ['the server has a csrfUrl', { csrfUrl: '/api/public' }, toUser()],
      ['the server has a CSRF cookie', { csrfCookie: 'csrftoken' }, toUser()],
      ['that is another user', {}, toUser({ name: 'bob' })],
      ['the reply says that it failed', {}, toUser({ success: false, user: alice })],
      ['its URL names a failure', {}, toUser(alice, '/api/user?error')],
    ] as const) {
      it(`does not pass over the same user's session if ${name}`, async () => {
        spyOnProperty(document, 'cookie').and.returnValue('csrftoken=one');
        const tab = await signedInTab(session(options));
        server.script('/api/login', reply);
        await expectAsync(tab.login()).toBeRejected();
      });
    }
  });

  describe('of a visitor', () => {
    it('is refused if a redirect to JSON leaves nobody signed in', async () => {
      const tab = await openTab(session());
      server.script('/api/login', redirectToJson('/sorry'));
      expect([(await failure(tab.login())).code, tab.events]).toEqual(['invalid-credentials', []]);
    });

    for (const [options, url, isWarned] of [
      [{ isRefused }, '/oops', true],
      [{ isRefused }, '/login-error', false],
      [{}, '/oops', false],
    ] as const) {
      it(`${isWarned ? 'brings a' : 'brings no'} warning at ${url} with [${Object.keys(options)}]`, async () => {
        const tab = await openTab(session(options));
        server.script('/api/login', redirectTo(url));
        expect((await failure(tab.login())).code).toBe('invalid-credentials');
        expect((console.warn as jasmine.Spy).calls.allArgs().flat()).toEqual(
          isWarned ? [jasmine.stringMatching(/isRefused did not know.*\/oops/)] : [],
        );
      });
    }

    it('keeps the lifetime that it finds at the end of a redirect', async () => {
      const tab = await openTab(session());
      server.script('/api/login', signingIn(redirectToJson('/welcome', { expiresIn: 60 })));
      await tab.login();
      expect(tab.auth.status()).toBe('signed-in');
      tab.close();
      jump(61_000);
      const { auth } = await openTab(session());
      await auth.whenReady();
      expect(auth.signOutReason()).toBe('expired');
    });

    it('passes at any URL, if the server then knows them', async () => {
      const tab = await openTab(session());
      server.script('/api/login', signingIn(redirectTo('/error?continue')));
      await expectAsync(tab.login()).toBeResolved();
    });
  });
});
