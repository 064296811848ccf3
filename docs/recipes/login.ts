import { Component, inject, signal } from '@angular/core';
import { AuthError, AuthService } from 'ngx-jwt-session';

@Component({
  selector: 'app-login',
  template: `
    <!-- With this method, a submit ahead of hydration sends the password nowhere. -->
    <form #form method="dialog" (submit)="$event.preventDefault(); submit(form)">
      <h1>Sign in</h1>
      <!-- The fields go to the server under these names. -->
      <label>
        E-mail
        <input name="email" type="email" autocomplete="username" required />
      </label>
      <label>
        Password
        <input name="password" type="password" autocomplete="current-password" required />
      </label>
      <button type="submit" [attr.aria-disabled]="isBusy()">Sign in</button>
      <p role="alert">{{ error() }}</p>
    </form>
  `,
  styles: `
    form {
      display: grid;
      gap: 1rem;
      max-width: 20rem;
      margin: 2rem auto;
      padding: 0 1rem;
    }
    label {
      display: grid;
      gap: 0.25rem;
    }
    input,
    button {
      padding: 0.5rem;
      font: inherit;
    }
  `,
})
export class Login {
  private readonly auth = inject(AuthService);
  protected readonly isBusy = signal(false);
  protected readonly error = signal('');

  protected async submit(form: HTMLFormElement): Promise<void> {
    if (this.isBusy()) return;
    const credentials: Record<string, unknown> = {};
    new FormData(form).forEach((value, name) => (credentials[name] = value));
    this.isBusy.set(true);
    this.error.set('');
    try {
      await this.auth.login(credentials);
      await this.auth.resumeNavigation();
    } catch (error) {
      if (!(error instanceof AuthError)) throw error;
      this.error.set(explainLoginError(error));
    } finally {
      this.isBusy.set(false);
    }
  }
}

const WRONG_PASSWORD = 'Wrong e-mail or password.';
const LOCKED = 'This account is locked. Try again later, or ask for help.';
const TOO_MANY_ATTEMPTS = 'Too many attempts. Wait a little, then try again.';
const FURTHER_STEP = 'This account needs a second step to sign in.';
const BAD_SETUP = 'Sign-in is not set up correctly. The browser console says why.';

/** The words by which a reply gives another reason than the password. Add your server's own. */
const REASONS: [RegExp, string][] = [
  [/\b(locked|blocked)\b/, LOCKED],
  [/\b(disabled|deactivated|inactive|suspended|banned)\b/, 'This account is disabled.'],
  [
    /\b(not|un) ?(\w+ )?(activated|confirmed|verified|set up)\b|(confirm|verify) your|^not allowed$/,
    'This account cannot sign in yet. It may have to be confirmed or set up first.',
  ],
  [/\b(account|password|credentials) (\w+ )?expired/, 'This account or its password has expired.'],
  [/\b(requires?|required) (two factor|mfa)|(two factor|mfa)( \w+)* required/, FURTHER_STEP],
  [/\btoo many\b/, TOO_MANY_ATTEMPTS],
  [/\b[cx]srf\b/, BAD_SETUP],
];

/** What to tell the user about a failed login. It never returns the server's own text. */
export function explainLoginError(error: AuthError, wrongInput = WRONG_PASSWORD): string {
  const message = messageFor(error);
  // An AuthError holds no password and no token.
  if (message === BAD_SETUP) console.error(error, error.reply);
  return message === WRONG_PASSWORD ? wrongInput : message;
}

function messageFor({ code, reply, challenge }: AuthError): string {
  if (challenge) return FURTHER_STEP;
  if (reply?.status === 423) return LOCKED;
  if (reply?.status === 429) return TOO_MANY_ATTEMPTS;
  const statements = statementsIn(reply?.body);
  switch (code) {
    case 'invalid-credentials': {
      // A 403 has many causes, so it must name the password to be blamed on it.
      const isPassword = reply?.status !== 403 || /password|credentials/.test(statements.join());
      return reasonIn(statements) ?? (isPassword ? WRONG_PASSWORD : 'The sign-in was refused.');
    }
    case 'bad-response':
    case 'bad-config':
      return reasonIn(statements.filter((each) => /\b(account|user)\b/.test(each))) ?? BAD_SETUP;
    case 'unavailable':
      return 'The server cannot be reached. Try again in a moment.';
    default:
      return 'The sign-in was interrupted. Try again.';
  }
}

function reasonIn(statements: string[]): string | undefined {
  return REASONS.find(([words]) => statements.some((each) => words.test(each)))?.[1];
}

/** The sentences and codes in a reply, as lower-case words: `LockedOut` becomes "locked out". */
function statementsIn(body: unknown): string[] {
  if (body && typeof body === 'object') {
    return Object.entries(body).flatMap(([key, value]) =>
      /trace|stack/i.test(key) ? [] : statementsIn(value === true ? key : value),
    );
  }
  // A web page has all kinds of words in it.
  if (typeof body !== 'string' || /^\s*</.test(body)) return [];
  const withoutAddresses = body.replace(/\S+@\S+/g, '');
  const text = withoutAddresses.replace(/([a-z])([A-Z])/g, '$1 $2').replace(/[_-]/g, ' ');
  // "One more attempt before your account is locked" does not say that it is.
  const warnings = /\b(before|will|if|or(?! password))\b[^.!]*/g;
  return text.toLowerCase().replace(warnings, '').split('. ');
}
