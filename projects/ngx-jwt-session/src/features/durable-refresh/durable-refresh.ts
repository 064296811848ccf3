import type { HttpHandlerFn, HttpRequest } from '@angular/common/http';
import { HttpErrorResponse, HttpHeaders, HttpResponse } from '@angular/common/http';
import { defer, of, switchMap, throwError } from 'rxjs';
import { ignore } from '../../core/auth-error';
import { ownerByClaims } from '../../core/credentials';
import { requestTokens } from '../../core/flows/request-tokens';
import type { RefreshCarrier, SessionPlugin } from '../../core/plugin';
import { underLock, type ServerCall } from '../../core/ports';
import type { Session } from '../../core/session';
import { enterSequence, spendAfterLogout } from '../../core/tabs/ledger';
import type { SessionRecord } from '../../core/tabs/record';
import { LOGGED_OUT } from '../../core/tabs/sequence';
import { claimsOf, usualUserId } from '../../core/tokens/claims';
import type { IssuedTokens } from '../../core/tokens/deadlines';
import { firstRecord } from '../../core/tokens/records-from-tokens';
import { LogoutRequest } from '../../modes/logout-request';
import type { HttpEvents } from '../../platform/http/replies';
import type { Runtime } from '../../runtime/runtime';
import { RefreshWorker, type KeptReply, type WorkerReply } from './refresh-worker';

/** Carries a kept reply's times through the app's interceptors, since it may be from long ago. */
const TIMES_HEADER = 'x-ngx-jwt-session-times';
/** A tab's own storage goes with the tab, and then nothing would ever claim its reply. */
const ORPHAN_AFTER_MS = 86_400_000;

/** A refresh with a `keptReply` is not sent. It only takes that through the app's interceptors. */
interface KeptReplyCall extends ServerCall {
  readonly keptReply?: KeptReply;
}

/** The plugin of `withDurableRefresh`. */
export class DurableRefresh implements SessionPlugin, RefreshCarrier {
  readonly worker: RefreshCarrier = this;
  readonly #runtime: Runtime;
  readonly #session: Session;
  readonly #worker: RefreshWorker;
  /** Names the reply that this page has tried last. If that one is still kept, it was no good. */
  #lastTriedRequestedAt?: number;

  constructor(runtime: Runtime, worker: RefreshWorker) {
    this.#runtime = runtime;
    this.#session = runtime.session;
    this.#worker = worker;
  }

  send(request: HttpRequest<unknown>, next: HttpHandlerFn, call: KeptReplyCall): HttpEvents {
    if (call.keptReply) return eventsOf(withTimes(call.keptReply), request);
    if (call.name !== 'refresh') return next(request);
    return defer(() => this.#refresh(request, call)).pipe(
      switchMap((outcome) => {
        if (outcome === 'unsent') return next(request);
        if (outcome === 'failed') {
          return throwError(() => new HttpErrorResponse({ status: 0, url: request.urlWithParams }));
        }
        // A reply that comes after the page has given up does not get here, and so stays usable.
        if (call.renews) this.#lastTriedRequestedAt = outcome.requestedAt;
        return eventsOf(outcome, request);
      }),
    );
  }

  extendTokens(issued: IssuedTokens): IssuedTokens {
    const times = issued.reply?.original?.header(TIMES_HEADER);
    if (!times) return issued;
    const [requestedAt, receivedAt] = times.split(' ').map(Number);
    return { ...issued, requestedAt, receivedAt };
  }

  async whenIdle(): Promise<boolean> {
    await this.#worker.whenIdle();
    return this.#worker.isAvailable();
  }

  async hasReplyFor(record: SessionRecord): Promise<boolean> {
    return !!(await this.#untriedReplyFor(record));
  }

  onChange(): void {
    if (this.#session.state.status !== 'restoring') this.#useOrDiscardKeptReplies().catch(ignore);
  }

  async #refresh(
    request: HttpRequest<unknown>,
    { renews }: ServerCall,
  ): ReturnType<RefreshWorker['send']> {
    const { env } = this.#session;
    const url = new URL(request.urlWithParams, this.#runtime.baseUrl()).href;
    // The browser keeps a cookie by itself, and the token that comes with it must not be stored.
    if (env.mode.inCookies || !renews) return this.#worker.send(request, url);

    const { id, order, rev } = renews;
    const kept = await this.#untriedReplyFor(renews);
    return kept ? withTimes(kept) : this.#worker.send(request, url, { id, order, rev });
  }

  async #untriedReplyFor(record: SessionRecord): Promise<KeptReply | undefined> {
    return (await this.#worker.keptReplies()).find(
      (kept) => this.#renews(kept, record) && kept.requestedAt !== this.#lastTriedRequestedAt,
    );
  }

  /**
   * Tokens from reply headers raise a record's revision, but may leave its refresh token as it is.
   */
  #renews(kept: KeptReply, { id, rev, ended }: SessionRecord): boolean {
    const { refreshLead = 0 } = this.#session.env.mode;
    return !ended && id === kept.id && rev >= kept.rev && rev <= kept.rev + refreshLead;
  }

  /** Has each kept reply used, removed or revoked, whichever is due. */
  async #useOrDiscardKeptReplies(): Promise<void> {
    const session = this.#session;
    const { env, state } = session;
    for (const kept of await this.#worker.keptReplies()) {
      const current = state.latest;
      const isOwn = current?.id === kept.id;
      if (isOwn && this.#renews(kept, current)) {
        if (kept.requestedAt !== this.#lastTriedRequestedAt) void session.refreshInBackground();
      } else if (isOwn && current.rev > kept.rev) {
        // Reading waits for the write of the record that holds its tokens.
        await state.store.read();
        await this.#worker.remove(kept);
      } else if (await this.#isOutranked(kept)) {
        await underLock(env.tabs, kept.id, () => this.#revoke(kept));
      }
    }
  }

  async #isOutranked(kept: KeptReply): Promise<boolean> {
    const { env, state } = this.#session;
    const current = state.latest;
    if (current?.id === kept.id) return !!current.ended;
    // With `session` storage, another tab may well have another session.
    const isReplaced =
      this.#runtime.storageChoice !== 'session' && (current?.order ?? 0) > kept.order;
    const isOrphan = env.clock.now() - kept.receivedAt > ORPHAN_AFTER_MS;
    return (
      isReplaced || isOrphan || (await enterSequence(env.tabs, kept.id, { rev: 0 })) === LOGGED_OUT
    );
  }

  async #revoke(kept: KeptReply): Promise<void> {
    const { env, state } = this.#session;
    // Another tab may have revoked this reply already, or the tab that asked for it may have used it.
    const isUnclaimed = await spendAfterLogout(env.tabs, kept);
    // A tab that is still on the old session must not send the token that this reply has spent.
    const rev = kept.rev + (env.mode.refreshLead ?? 0) + 1;
    await enterSequence(env.tabs, kept.id, { rev });
    await this.#worker.remove(kept);
    if (!isUnclaimed) return;
    const details: Partial<KeptReplyCall> = { keptReply: kept };
    const issued = await requestTokens(this.#session, 'refresh', { accessToken: '' }, details);
    if ('error' in issued) return;
    const record = firstRecord(env.backend, issued, kept.order);
    // On many servers a logout ends all of a user's sessions, and so would end the present one.
    const { latest } = state;
    if (latest && !latest.ended && mayBeSameAccount(latest, record)) return;
    void new LogoutRequest(this.#session, record).send();
  }
}

/** The backend's `userId` may tell the tenants of one account apart. */
function mayBeSameAccount(first: SessionRecord, second: SessionRecord): boolean {
  const [a, b] = [first, second].map(({ accessToken }) =>
    JSON.stringify(usualUserId(claimsOf(accessToken))),
  );
  return ownerByClaims(first, second) !== 'other' || (!!a && a === b);
}

function withTimes(kept: KeptReply): KeptReply {
  const times = `${kept.requestedAt} ${kept.receivedAt}`;
  return { ...kept, headers: [...kept.headers, [TIMES_HEADER, times]] };
}

function eventsOf(reply: WorkerReply, request: HttpRequest<unknown>): HttpEvents {
  const { status, text } = reply;
  const headers = new HttpHeaders(Object.fromEntries(reply.headers));
  const init = { status, headers, url: request.urlWithParams };
  const response = new HttpResponse({ ...init, body: text });
  return response.ok
    ? of(response)
    : throwError(() => new HttpErrorResponse({ ...init, error: text }));
}
