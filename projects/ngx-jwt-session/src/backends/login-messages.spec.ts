import { TestBed } from '@angular/core/testing';
import {
  AuthError,
  AuthService,
  Reauthentication,
  restBackend,
  withBackend,
} from 'ngx-jwt-session';
import { cookieSession, graphqlBackend, oauth2, simpleJwt } from 'ngx-jwt-session/backends';
import { explainLoginError, Login } from '../../../../docs/recipes/login';
import { SignInAgain } from '../../../../docs/recipes/sign-in-again';
import { TwoStepLogin } from '../../../../docs/recipes/ways-in/one-time-code-page';
import { openTab, server } from '../../test/tab';
import { failure, settle, useFakeClock } from '../../test/waiting';

const BACKENDS = {
  rest: () => restBackend(),
  simpleJwt: () => simpleJwt(),
  oauth2: () => oauth2({ clientId: 'web' }),
  graphql: () => graphqlBackend({ login: 'mutation { a }', refresh: 'mutation { b }' }),
  cookies: () => cookieSession(),
};
type Backend = keyof typeof BACKENDS;

async function loginError(backend: Backend, status: number, body: unknown) {
  const { auth } = await openTab({ features: [withBackend(BACKENDS[backend]())] });
  server.script('/api/login', { status, body });
  return failure(auth.login({ username: 'alice', password: 'right-horse' }));
}

const grant = (error_description) => ({ error: 'invalid_grant', error_description });
const problem = (detail) => ({ title: 'Unauthorized', status: 401, detail });
const graphql = (message, code?) => ({ data: null, errors: [{ message, extensions: { code } }] });

describe("the login page's message", () => {
  useFakeClock();
  beforeEach(() => spyOn(console, 'error'));

  for (const backend of Object.keys(BACKENDS) as Backend[]) {
    for (const [status, body] of [
      [423, null],
      [423, '<h1>Locked</h1>'],
      [403, { message: 'Your account is locked.' }],
      [403, { error: 'account_locked' }],
    ] as const) {
      it(`is "locked" for ${status} ${JSON.stringify(body)} from ${backend}`, async () => {
        const error = await loginError(backend, status, body);
        expect(error.code).toBe('invalid-credentials');
        expect(explainLoginError(error)).toContain('is locked');
      });
    }

    it(`blames no password for a wrong URL, a CSRF token or a 429 from ${backend}`, async () => {
      const messageFor = async (status, body) =>
        explainLoginError(await loginError(backend, status, body));
      expect(await messageFor(404, { message: 'Not Found' })).toContain('not set up');
      expect(await messageFor(405, { error: 'Method Not Allowed' })).toContain('not set up');
      expect(await messageFor(403, { detail: 'CSRF Failed: no cookie.' })).toContain('not set up');
      expect(await messageFor(403, { error: 'Forbidden' })).not.toContain('password');
      expect(await messageFor(429, null)).toContain('Too many');
    });
  }

  const refusals: [Backend, number, unknown, string][] = [
    ['rest', 401, problem('LockedOut'), 'is locked'],
    ['rest', 401, problem('NotAllowed'), 'cannot sign in yet'],
    ['rest', 401, problem('RequiresTwoFactor'), 'second step'],
    ['rest', 401, problem('Failed'), 'Wrong'],
    ['rest', 401, problem('User alice was not activated'), 'cannot sign in yet'],
    ['rest', 401, problem('User credentials have expired'), 'has expired'],
    ['rest', 401, problem('No user locked@example.com'), 'Wrong'],
    ['rest', 401, { error: 'One more attempt before your account is locked.' }, 'Wrong'],
    ['rest', 401, { error: 'You have to confirm your email before continuing.' }, 'yet'],
    ['rest', 401, { message: 'No', locked: false, trace: 'at Account.isLocked' }, 'Wrong'],
    ['rest', 401, { locked: true }, 'is locked'],
    ['rest', 400, { message: '"password" is not allowed to be empty' }, 'Wrong'],
    ['rest', 400, { error_code: 'email_not_confirmed' }, 'cannot sign in yet'],
    ['rest', 403, { error_code: 'user_banned' }, 'is disabled'],
    ['rest', 403, { message: 'Bad credentials' }, 'Wrong'],
    ['rest', 403, { message: 'Invalid username or password' }, 'Wrong'],
    ['rest', 403, { message: 'Konto gesperrt <img src=x>' }, 'The sign-in was refused.'],
    ['simpleJwt', 401, { detail: 'No active account found with the given credentials' }, 'Wrong'],
    ['oauth2', 400, grant('Account is not fully set up'), 'cannot sign in yet'],
    ['oauth2', 400, grant('Account disabled'), 'is disabled'],
    ['oauth2', 401, grant('Invalid user credentials'), 'Wrong'],
    ['graphql', 200, graphql('No', 'ACCOUNT_LOCKED'), 'is locked'],
    ['graphql', 200, graphql('User is disabled'), 'is disabled'],
  ];
  for (const [backend, status, body, message] of refusals) {
    it(`has "${message}" for ${status} ${JSON.stringify(body)}`, async () => {
      const error = await loginError(backend, status, body);
      expect(error.code).toBe('invalid-credentials');
      expect(explainLoginError(error)).toContain(message);
    });
  }

  const others: [Backend, number, unknown, string][] = [
    ['rest', 409, { message: 'Account is locked' }, 'is locked'],
    ['rest', 500, { message: 'The account is locked' }, 'cannot be reached'],
    ['oauth2', 401, { error: 'invalid_client', error_description: 'Client disabled' }, 'not set'],
    ['graphql', 200, graphql('database is locked'), 'not set up'],
  ];
  for (const [backend, status, body, message] of others) {
    it(`has "${message}" for ${status} ${JSON.stringify(body)}, which is no refusal`, async () => {
      const error = await loginError(backend, status, body);
      expect(error.code).not.toBe('invalid-credentials');
      expect(explainLoginError(error)).toContain(message);
    });
  }

  it('reads no reason from a login form that is shown again', () => {
    const reply = { status: 200, body: '<form><button disabled>Sign in</button></form>' };
    expect(explainLoginError(new AuthError('invalid-credentials', '', reply))).toContain('Wrong');
  });

  for (const backend of ['rest', 'oauth2', 'graphql'] as const) {
    it(`is not needed for a 423 at a refresh of ${backend}, which keeps the session`, async () => {
      const tab = await openTab({ features: [withBackend(BACKENDS[backend]())] });
      await tab.auth.setTokens({ accessToken: 'a', refreshToken: 'r' });
      server.script('/api/refresh', { status: 423, body: { message: 'Account locked' } });
      await failure(tab.auth.refresh());
      expect(tab.auth.status()).toBe('signed-in');
    });
  }
});

for (const component of [Login, SignInAgain, TwoStepLogin]) {
  describe(`the form of ${component.name}`, () => {
    it('sends what was filled in without events, and explains the failure', async () => {
      const reply = { status: 429, body: null };
      const login = jasmine.createSpy().and.rejectWith(new AuthError('unavailable', '', reply));
      TestBed.configureTestingModule({
        providers: [
          { provide: AuthService, useValue: { login } },
          {
            provide: Reauthentication,
            useValue: { isNeeded: () => true, cancel: () => undefined },
          },
        ],
      });
      const fixture = TestBed.createComponent<unknown>(component);
      await fixture.whenStable();
      const find = (selector) => fixture.nativeElement.querySelector(selector);
      find('[autocomplete=username]').value = 'a@example.com';
      find('[autocomplete=current-password]').value = 'secret';
      find('button').click();
      await fixture.whenStable();
      expect(login).toHaveBeenCalledOnceWith({ email: 'a@example.com', password: 'secret' });
      expect(find('[role=alert]').textContent).toContain('Too many attempts');
    });
  });
}

it('keeps the dialog for signing in again readable, whenever another dialog hides the app', async () => {
  TestBed.configureTestingModule({
    providers: [
      { provide: AuthService, useValue: {} },
      { provide: Reauthentication, useValue: { isNeeded: () => true, cancel: () => undefined } },
    ],
  });
  const fixture = TestBed.createComponent(SignInAgain);
  const isHiddenAfter = async (wait) => {
    fixture.nativeElement.setAttribute('aria-hidden', 'true');
    await wait();
    return fixture.nativeElement.hasAttribute('aria-hidden');
  };
  expect(await isHiddenAfter(() => fixture.whenStable())).toBeFalse();
  expect(await isHiddenAfter(settle)).toBeFalse();
});
