import { HttpClient } from '@angular/common/http';
import { inject, Injector, PendingTasks, runInInjectionContext } from '@angular/core';
import { defer } from 'rxjs';
import { errorsOf, isRejection } from '../../backends/graphql-errors';
import type { ActiveSession } from '../../core/active-session';
import { AuthError } from '../../core/auth-error';
import { isGraphqlError, isOutage, isRejectedReply } from '../../core/flows/kinds-of-reply';
import { redact } from '../../core/flows/redact';
import type { Failure } from '../../core/flows/request-tokens';
import type { Session } from '../../core/session';
import { withinTime } from '../../core/time-limit';
import { bodyOf, isResponse, replyOf } from '../../platform/http/replies';
import type { UserOptions } from './with-user';

/** What the server said of the user. `gone` means that nobody is signed in. */
export type Answer = { readonly user: unknown } | { readonly gone: true } | Failure;

/** Runs the app's way of loading the user, and tells a "no" from an outage. */
export class UserLoader {
  /** Set while a load is under way whose requests cannot be told from the app's own. */
  isBlind = false;
  readonly #session: Session;
  readonly #options: UserOptions<unknown>;
  readonly #injector = inject(Injector);
  readonly #pendingTasks = inject(PendingTasks);

  constructor(session: Session, options: UserOptions<unknown>) {
    this.#session = session;
    this.#options = options;
  }

  /** With the session's credentials, or with `sendAs`. Never rejects. */
  async ask(sendAs?: ActiveSession): Promise<Answer> {
    const { env } = this.#session;
    const heard = { wasSent: false, wasRejected: false, hadOutage: false };
    const endProbe = this.#session.features.beginProbe({
      sendAs,
      onSend: () => (heard.wasSent = true),
      onNoToken: () => (heard.hadOutage = true),
      onReply(reply, { isRejected, isFinal }) {
        const hasFailed = isGraphqlError(reply) && !errorsOf(reply.body).some(isRejection);
        heard.wasRejected ||= isRejected && isFinal;
        heard.hadOutage ||= !isRejected && (hasFailed || isOutage(reply));
      },
    });
    const finishTask = this.#pendingTasks.add();
    const request = defer(() => runInInjectionContext(this.#injector, () => this.#request()));
    const loading = withinTime(env.clock, env.timeoutMs, 'The load of the user', request);
    // A request that is made later can be the probe only while nobody else's could be taken for it.
    if (heard.wasSent || this.#session.state.active) endProbe();
    this.isBlind = !heard.wasSent;
    try {
      const user = await loading;
      if (heard.wasRejected) return { gone: true };
      // With `sendAs`, an answer that took no request came from a cache, and is about someone else.
      if (user && (heard.wasSent || !sendAs)) return { user };
      // A resolver that fails leaves a null, and the app's interceptors may empty an error.
      if (!user && !heard.hadOutage) return { gone: true };
      return { error: new AuthError('unavailable', 'The user could not be loaded.') };
    } catch (thrown) {
      if (heard.wasRejected || (!heard.wasSent && this.#isRejection(thrown))) return { gone: true };
      return { error: errorFrom(thrown) };
    } finally {
      this.isBlind = false;
      endProbe();
      finishTask();
    }
  }

  #request(): ReturnType<NonNullable<UserOptions<unknown>['load']>> {
    const { url, load } = this.#options;
    return load ? load() : inject(HttpClient).get(url!, { transferCache: false });
  }

  /** For a load whose request was not seen, its error is all that there is to go by. */
  #isRejection(thrown: unknown): boolean {
    if (isResponse(thrown)) return isRejectedReply(this.#session.env.backend, replyOf(thrown));
    return errorsOf(thrown).some(isRejection);
  }
}

function errorFrom(thrown: unknown): AuthError {
  const cause = isResponse(thrown) ? bodyOf(thrown) : thrown;
  if (cause instanceof AuthError) return cause;
  const status = isResponse(thrown) ? thrown.status : 0;
  const reply = status ? { status, body: redact(cause, {}) } : undefined;
  const isWrong = isResponse(thrown) && status >= 400 && !isOutage(replyOf(thrown));
  const message = `The user could not be loaded${status ? ` (HTTP ${status})` : ''}.`;
  return new AuthError(isWrong ? 'bad-response' : 'unavailable', message, reply);
}
