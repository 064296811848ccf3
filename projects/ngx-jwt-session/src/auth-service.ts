import type { Signal } from '@angular/core';
import { inject, Injectable, Injector, NgZone, signal, untracked } from '@angular/core';
import { Observable } from 'rxjs';
import type { ActiveSession } from './core/active-session';
import { badConfig } from './core/auth-error';
import type { AuthTokens, Claims } from './core/backend';
import type { AuthEvent, AuthStatus } from './core/events';
import { refreshForApp } from './core/flows/app-refresh';
import type { LoginOptions } from './core/flows/login';
import { updateTokens } from './core/flows/update-tokens';
import type { SignOutReason } from './core/tabs/record';
import type { Profile, UserStatus } from './core/user-source';
import { ReturnUrls } from './routing/return-urls';
import { injectRuntime } from './runtime/runtime';

/** What the app may see of the session. */
interface View {
  readonly active?: ActiveSession;
  readonly profile?: Profile;
}

const NO_ROLES: readonly string[] = [];

/**
 * Signs in and out, and tells who is signed in.
 *
 * @example
 * const auth = inject<AuthService<{ name: string }>>(AuthService);
 * await auth.login({ username, password });
 * await auth.resumeNavigation();
 */
@Injectable({ providedIn: 'root' })
export class AuthService<AppClaims extends object = Claims, AppUser = unknown> {
  readonly #runtime = injectRuntime();
  readonly #session = this.#runtime.session;
  readonly #injector = inject(Injector);
  readonly #zone = inject(NgZone);
  readonly #state = this.#session.state;

  /** `restoring` while the app starts, and then `signed-in` or `signed-out`. */
  readonly status: Signal<AuthStatus> = this.#signalOf(() => this.#state.status);
  /** True while `status()` is `signed-in`. */
  readonly isAuthenticated: Signal<boolean> = this.#signalOf(({ active }) => !!active);
  /** The access token's payload, unverified. Null when signed out, or if it is not a JWT. */
  readonly claims: Signal<AppClaims | null> = this.#signalOf(
    ({ active }) => (active?.claims ?? null) as AppClaims | null,
  );
  /** The user's roles, from the token or from `withUser`. Empty when signed out. */
  readonly roles: Signal<readonly string[]> = this.#signalOf(
    ({ profile }) => profile?.roles ?? NO_ROLES,
    (a, b) => JSON.stringify(a) === JSON.stringify(b),
  );
  /** The user that `withUser` has loaded. Null until then, and when signed out. */
  readonly user: Signal<AppUser | null> = this.#signalOf(
    ({ profile }) => (profile?.user ?? null) as AppUser | null,
  );
  /** Whether the user is being loaded. After `failed`, the library retries by itself. */
  readonly userStatus: Signal<UserStatus> = this.#signalOf(
    ({ profile }) => profile?.userStatus ?? 'none',
  );
  /**
   * A value that changes only when a different person signs in, and is undefined when signed out.
   * Read it in a resource or an effect whose data belongs to one user.
   */
  readonly userKey: Signal<string | undefined> = this.#signalOf(({ profile }) => profile?.key);
  /** When the access token expires, comparable with `Date.now()`. Null if that is not known. */
  readonly expiresAt: Signal<number | null> = this.#signalOf(
    ({ active }) => active?.record.expiresAt ?? null,
  );
  /** Why the last session ended, for the login page to show. Null again after a login. */
  readonly signOutReason: Signal<SignOutReason | null> = this.#signalOf(
    () => this.#state.signOutReason ?? null,
  );
  /** Emits each sign-in, refresh and sign-out, whichever tab it happened in. */
  readonly events$: Observable<AuthEvent> = new Observable((subscriber) =>
    this.#state.events.subscribe({
      next: (event) => this.#zone.run(() => untracked(() => subscriber.next(event))),
      complete: () => subscriber.complete(),
    }),
  );

  /**
   * Sends `credentials` to the login endpoint, and resolves when the user is signed in. If the login
   * fails, it rejects with an `AuthError`.
   */
  login(credentials: object, options?: LoginOptions): Promise<void> {
    return this.#session.login(credentials, options);
  }

  /** Whether the user has any of these roles. It reads a signal, so it works in a template. */
  hasRole(...roles: (string | number)[]): boolean {
    return this.roles().some((role) => roles.map(String).includes(role));
  }

  /** Loads the user again, for all tabs. Needs `withUser`. */
  async reloadUser(): Promise<void> {
    const { user } = this.#session;
    if (!user.reload) {
      throw badConfig(ngDevMode && 'reloadUser() needs withUser with a url or load');
    }
    return user.reload();
  }

  /**
   * Replaces `user()` in all tabs without a request, as after saving a profile. Needs `withUser`.
   * Throws an `AuthError` if nobody is signed in, or if `user` is a different person.
   */
  setUser(user: AppUser): void {
    const source = this.#session.user;
    if (!source.set) throw badConfig(ngDevMode && 'setUser() needs withUser');
    source.set(user);
  }

  /** Resolves once the status is known and the user has loaded or failed to. Never rejects. */
  async whenReady(): Promise<void> {
    await this.#session.settled();
    await this.#session.whenReady();
  }

  /**
   * Signs out at once, in every tab. Resolves when the logout request has finished, even if that
   * has failed.
   */
  logout(): Promise<void> {
    return this.#session.logout();
  }

  /** Refreshes now, for example to get changed roles. An expired token is refreshed without it. */
  refresh(): Promise<void> {
    return refreshForApp(this.#session);
  }

  /** A valid access token, or null when signed out. `apiUrls` does not limit where you send it. */
  async getAccessToken(): Promise<string | null> {
    return (await this.#session.fresh())?.record.accessToken ?? null;
  }

  /** Replaces the tokens and keeps the session. The refresh token stays if you pass none. */
  updateTokens(tokens: AuthTokens): Promise<void> {
    return updateTokens(this.#session, tokens);
  }

  /** Starts a new session with tokens that your own code has obtained. */
  setTokens(tokens: AuthTokens, options?: Pick<LoginOptions, 'persist'>): Promise<void> {
    return this.#session.setTokens(tokens, options?.persist);
  }

  /** Call it after a login. It goes to the `returnUrl`, or else to `homeRoute`. */
  resumeNavigation(): Promise<boolean> {
    return this.#injector.get(ReturnUrls).resume();
  }

  #signalOf<T>(select: (view: View) => T, equal?: (a: T, b: T) => boolean): Signal<T> {
    const { state, user, updates } = this.#session;
    const read = (): T => {
      const active = state.status === 'signed-in' ? state.active : undefined;
      return select({ active, profile: active && user.profileOf(active) });
    };
    const value = signal(read(), { equal });
    updates.subscribe(() => untracked(() => value.set(read())));
    return value.asReadonly();
  }
}
