import { HttpClient, HttpContext } from '@angular/common/http';
import { inject, Injector, PendingTasks, runInInjectionContext } from '@angular/core';
import { defer } from 'rxjs';
import { errorsOf, isRejection } from '../../backends/graphql-errors';
import type { ActiveSession } from '../../core/active-session';
import { AuthError } from '../../core/auth-error';
import { isGraphqlError, isOutage, isRejectedReply } from '../../core/flows/kinds-of-reply';
import { redact } from '../../core/flows/redact';
import type { Failure } from '../../core/flows/request-tokens';
import type { Probe } from '../../core/hooks';
import type { Session } from '../../core/session';
import { withinTime } from '../../core/time-limit';
import { PROBE } from '../../platform/http/context';
import { bodyOf, isResponse, replyOf } from '../../platform/http/replies';
import type { UserOptions } from './with-user';

/** What the server said of the user. `gone` means that nobody is signed in. */
export type Answer = { readonly user: unknown } | { readonly gone: true } | Failure;

/** Runs the app's way of loading the user, and tells a "no" from an outage. */
export class UserLoader {
  /** Set while a load is under way whose requests cannot be told from the app's own. */
  isLoadUntracked = false;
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
    const probe: Probe = {
      sendAs,
      onSend: () => {
        heard.wasSent = true;
        this.isLoadUntracked = false;
      },
      onNoToken: () => (heard.hadOutage = true),
      onReply(reply, { isRejected, isFinal }) {
        const hasFailed = isGraphqlError(reply) && !errorsOf(reply.body).some(isRejection);
        heard.wasRejected ||= isRejected && isFinal;
        heard.hadOutage ||= !isRejected && (hasFailed || isOutage(reply));
      },
    };
    const endProbe = this.#session.features.beginProbe(probe);
    const finishTask = this.#pendingTasks.add();
    const request = defer(() => runInInjectionContext(this.#injector, () => this.#request(probe)));
    const loading = withinTime(env.clock, env.timeoutMs, 'The load of the user', request);
    // The app's `load` cannot mark its request. If that has not come by yet, the next ones are
    // taken for it, but only while there is no session, whose requests must never go as a probe.
    const awaitsUnmarkedRequest = this.#options.load && !heard.wasSent;
    if (!awaitsUnmarkedRequest || this.#session.state.active) endProbe();
    this.isLoadUntracked = !heard.wasSent;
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
      this.isLoadUntracked = false;
      endProbe();
      finishTask();
    }
  }

  #request(probe: Probe): ReturnType<NonNullable<UserOptions<unknown>['load']>> {
    const { url, load } = this.#options;
    if (load) return load();
    const context = new HttpContext().set(PROBE, probe);
    return inject(HttpClient).get(url!, { context, transferCache: false });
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
