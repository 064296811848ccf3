import { HttpErrorResponse, type HttpHandlerFn, type HttpRequest } from '@angular/common/http';
import { catchError, defer, switchMap, tap, throwError } from 'rxjs';
import { AuthError, ignore, sessionGone } from '../../core/auth-error';
import type { Fetch, SessionPlugin } from '../../core/plugin';
import type { ServerCall } from '../../core/ports';
import type { Session } from '../../core/session';
import { endOf } from '../../core/tabs/record';
import type { IssuedTokens } from '../../core/tokens/deadlines';
import {
  bodyOf,
  isResponse,
  parseBody,
  replyOf,
  type HttpEvents,
} from '../../platform/http/replies';
import type { Runtime } from '../../runtime/runtime';
import { openTable, type Table } from '../table';
import { Prover, type Attempt } from './prover';
import { isPageOnly, openSigningKey, type SigningKey } from './signing-key';
import { TokenBindings } from './token-bindings';

/** `withDpop`: puts a proof on every request, and keeps the session tied to its key. */
export class Dpop implements SessionPlugin {
  readonly #runtime: Runtime;
  readonly #session: Session;
  readonly #prover: Prover;
  readonly #table: Table;
  readonly #bindings: TokenBindings;
  #key?: Promise<SigningKey>;
  /** The id of the key that signed the last proof. */
  #keyId?: string;

  constructor(runtime: Runtime) {
    this.#runtime = runtime;
    this.#session = runtime.session;
    this.#prover = new Prover(runtime);
    this.#bindings = new TokenBindings(runtime.session.state);
    const { env } = runtime.session;
    this.#table = openTable(env, `ngx-jwt-session:${env.storageKey}:dpop`);
  }

  extendTokens(issued: IssuedTokens): IssuedTokens {
    return this.#bindings.withKey(issued, this.#keyId);
  }

  onChange(): void {
    if (this.#bindings.followLatest()) this.#keyOfSession().catch(ignore);
  }

  aroundSend(request: HttpRequest<unknown>, next: HttpHandlerFn, call?: ServerCall): HttpEvents {
    const attempt = this.#attemptFor(request.method, request.url, request.headers, call);
    if (!attempt) return next(request);
    const failWith = (error: AuthError): HttpEvents => {
      const status = error.code === 'unavailable' ? 0 : 401;
      const url = request.urlWithParams;
      return throwError(() => (call ? error : new HttpErrorResponse({ error, status, url })));
    };
    const sendOnce = (): HttpEvents =>
      defer(() => this.#headersFor(attempt, call)).pipe(
        switchMap((setHeaders) => next(request.clone({ setHeaders }))),
        tap((event) => isResponse(event) && this.#prover.keepNonce(attempt, replyOf(event))),
        catchError((error: unknown) => {
          if (!isResponse(error)) throw error;
          const reply = replyOf(error, parseBody(bodyOf(error)));
          this.#prover.keepNonce(attempt, reply);
          return defer(() => this.#prover.shouldRetry(attempt, reply)).pipe(
            switchMap((shouldRetry) => (shouldRetry ? sendOnce() : throwError(() => error))),
          );
        }),
      );
    return sendOnce().pipe(
      catchError((error: unknown) =>
        error instanceof AuthError ? failWith(error) : throwError(() => error),
      ),
    );
  }

  async aroundFetch(request: Request, next: Fetch): Promise<Response> {
    const attempt = this.#attemptFor(request.method, request.url, request.headers);
    if (!attempt) return next(request);
    for (;;) {
      const copy = request.clone();
      const headers = await this.#headersFor(attempt);
      Object.entries(headers).forEach(([name, value]) => copy.headers.set(name, value));
      const response = await next(copy);
      const reply = {
        status: response.status,
        body: null,
        header: (name: string) => response.headers.get(name),
      };
      this.#prover.keepNonce(attempt, reply);
      if (!(await this.#prover.shouldRetry(attempt, reply))) return response;
      response.body?.cancel().catch(ignore);
    }
  }

  /** Undefined for an API request that has no token, and so nothing to prove. */
  #attemptFor(
    method: string,
    url: string,
    headers: Pick<Headers, 'get'>,
    call?: ServerCall,
  ): Attempt | undefined {
    const token = headers.get('Authorization')?.split(' ').at(-1);
    if (!token && !call) return undefined;
    const isBound = token && this.#bindings.isBound(token);
    // At a refresh the header may hold the refresh token, whose scheme is the backend's affair.
    const boundToken = isBound && call?.name !== 'refresh' ? token : undefined;
    const isForTokens = !!call && call.name !== 'user';
    return { method, url: new URL(url, this.#runtime.baseUrl()), isForTokens, boundToken };
  }

  async #headersFor(attempt: Attempt, call?: ServerCall): Promise<Record<string, string>> {
    // A login looks again, in case the site's data was cleared while this page was open.
    const key = await (call?.name === 'login' ? this.#openKey() : this.#keyOfSession(call));
    this.#keyId = key.id;
    const { boundToken } = attempt;
    return {
      DPoP: await this.#prover.proofFor(attempt, key),
      ...(boundToken && { Authorization: `DPoP ${boundToken}` }),
    };
  }

  /** Ends a session whose key is gone, since its tokens are of no use any more. */
  async #keyOfSession(call?: ServerCall): Promise<SigningKey> {
    const { state } = this.#session;
    const record = state.latest;
    const wanted = record?.notes?.['dpopKey'];
    let key = await (this.#key ?? this.#openKey());
    if (wanted && key.id !== wanted) key = await this.#openKey();
    if (!wanted || key.id === wanted) return key;
    if (isPageOnly(key.id) && !isPageOnly(wanted)) {
      throw new AuthError('unavailable', 'The DPoP key cannot be read from IndexedDB.');
    }
    // A call of the library may be holding the lock. A refresh ends the session itself, after that.
    const { active } = state;
    if (!call && active?.record.id === record.id) {
      await this.#session.refresher.replace(active, async (_, rev) =>
        endOf({ ...record, rev }, 'expired'),
      );
    }
    throw sessionGone();
  }

  #openKey(): Promise<SigningKey> {
    return (this.#key = openSigningKey(this.#table));
  }
}
