import type { ActiveSession, UserSessionId } from '../active-session';
import type { AuthError } from '../auth-error';
import type { Reply } from '../ports';
import type { SessionCore } from '../session-core';
import { type MaybePromise, isPending } from '../time-limit';
import type { RequestAuth, RequestKind } from './request-adapter';

/** What requests need of the session. */
export interface TokenSource extends SessionCore {
  activeIfFresh(): ActiveSession | undefined;
  waitForToken(userSessionId: UserSessionId, rejected?: ActiveSession): Promise<ActiveSession>;
}

/** Decides what a request goes out with: the first time, and after the server has rejected it. */
export class Authorizer {
  readonly #session: TokenSource;

  constructor(session: TokenSource) {
    this.#session = session;
  }

  /**
   * Synchronous with a fresh token, unless a plugin has the request wait. Rejects if it cannot go.
   */
  authorize(
    userSessionId: UserSessionId | undefined,
    request: RequestKind,
  ): MaybePromise<RequestAuth> {
    const auth = this.#withToken(userSessionId, request);
    return isPending(auth)
      ? auth.then((known) => this.#afterPlugins(known, request))
      : this.#afterPlugins(auth, request);
  }

  /** Undefined if the session is in order, so that a replay would only be rejected too. */
  async reauthorize(
    rejected: RequestAuth,
    request: RequestKind,
    rejection?: Reply,
  ): Promise<RequestAuth | undefined> {
    const { active } = rejected;
    const recovery = await this.#session.plugins.afterRejection(rejected, request, rejection);
    if (recovery === 'replay') return this.authorize(active?.userSessionId, request);
    if (recovery === 'give-up' || !active) return undefined;
    const renewed = await this.#session.waitForToken(active.userSessionId, active);
    return this.#afterPlugins(authOf(renewed), request);
  }

  #withToken(
    userSessionId: UserSessionId | undefined,
    { isRead }: RequestKind,
  ): MaybePromise<RequestAuth> {
    const active = userSessionId && this.#session.activeIfFresh();
    if (active?.userSessionId === userSessionId) return authOf(active);
    return this.#session.waitForToken(userSessionId!).then(authOf, (whyNoToken: AuthError) => {
      // A read still goes, so that public data and offline caches work.
      if (!isRead || whyNoToken.code === 'session-changed') throw whyNoToken;
      return { whyNoToken };
    });
  }

  #afterPlugins(auth: RequestAuth, request: RequestKind): MaybePromise<RequestAuth> {
    const wait = this.#session.plugins.beforeRequest(request, auth);
    if (!wait) return this.#forMode(auth, request);
    return wait.then(() => {
      // The token may be another by the end of the wait, or need a refresh after all.
      const latest = auth.active ? this.#withToken(auth.active.userSessionId, request) : auth;
      return isPending(latest)
        ? latest.then((known) => this.#afterPlugins(known, request))
        : this.#forMode(latest, request);
    });
  }

  /** With cookies, the mode says what to add. Cookies are sent even when no refresh can be had. */
  #forMode(auth: RequestAuth, request: RequestKind): RequestAuth {
    const { plugins, state } = this.#session;
    if (!plugins.flows.authorize) return auth;
    const active = auth.whyNoToken ? state.active : auth.active;
    return { ...auth, active, added: plugins.flows.authorize(active, request) };
  }
}

function authOf(active: ActiveSession | undefined): RequestAuth {
  return { active, added: active };
}
