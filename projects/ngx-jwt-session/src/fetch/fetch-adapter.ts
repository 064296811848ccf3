import { defer, type Observable } from 'rxjs';
import { errorsOf } from '../backends/graphql-errors';
import type { Authorization, UserSessionId } from '../core/active-session';
import { ignore, type AuthError } from '../core/auth-error';
import type { Fetch } from '../core/plugin';
import type { Reply } from '../core/ports';
import type { RequestAdapter, RequestAuth, Verdict } from '../core/requests/request-adapter';
import type { Session } from '../core/session';
import { positive } from '../core/unknown-data';
import { credentialsFor } from '../platform/http/credentials';
import { isReadMethod, parseBody } from '../platform/http/replies';
import { isMutationThatBegan, LARGEST_REJECTION, needsBody } from '../platform/http/reply-bodies';

/** A call of `fetch`, as the session core sees it. */
export class FetchAdapter implements RequestAdapter<Response> {
  readonly isRead: boolean;
  readonly needsCsrfToken: boolean;
  readonly #session: Session;
  readonly #request: Request;
  readonly #fetch: Fetch;
  #sentAs?: UserSessionId;
  #latest?: { readonly response: Response; readonly reply: Reply; readonly verdict: Verdict };

  constructor(session: Session, request: Request, fetch: Fetch) {
    this.isRead = isReadMethod(request.method);
    this.needsCsrfToken = !this.isRead;
    this.#session = session;
    this.#request = request;
    this.#fetch = fetch;
  }

  /** Whose credentials the request last went with. */
  get sentAs(): UserSessionId | undefined {
    return this.#sentAs;
  }

  isLeftAlone(tokenHeader: string): boolean {
    return this.#request.headers.has(tokenHeader);
  }

  dispatch({ active, added }: RequestAuth): Observable<Response> {
    this.#sentAs = active?.userSessionId;
    // Nobody will read the reply that was rejected.
    this.#latest?.response.body?.cancel().catch(ignore);
    return defer(async () => {
      const response = await this.#fetch(this.#authorized(added));
      const reply = await this.#read(response);
      this.#latest = { response, reply, verdict: await this.#verdictOn(reply) };
      return response;
    });
  }

  judge(outcome: unknown): Verdict {
    return this.replyOf(outcome) ? this.#latest!.verdict : 'accepted';
  }

  replyOf(outcome: unknown): Reply | undefined {
    return outcome === this.#latest?.response ? this.#latest?.reply : undefined;
  }

  toError(error?: AuthError): unknown {
    return error;
  }

  async #verdictOn(reply: Reply): Promise<Verdict> {
    if (!this.#session.isRejected(reply)) return 'accepted';
    const requestText = errorsOf(reply.body).length ? await this.#request.clone().text() : '';
    return isMutationThatBegan(requestText, reply) ? 'partly-run' : 'rejected';
  }

  /** A copy, so that the body is still there for a replay. */
  #authorized(added: Authorization | undefined): Request {
    const copy = this.#request.clone();
    if (!added) return copy;
    const credentials = credentialsFor(added);
    const request = credentials ? withOptions(copy, { credentials }) : copy;
    for (const [name, value] of added.headers) {
      if (!request.headers.has(name)) request.headers.set(name, value);
    }
    return request;
  }

  /** Looks into the body only if the backend does, and never waits for a stream to end. */
  async #read(response: Response): Promise<Reply> {
    const { status, headers, ok, url, redirected: wasRedirected } = response;
    const header = (name: string): string | null => headers.get(name);
    const reply = { status, body: null, url, wasRedirected, header };
    const mayBeRejection = !ok || /\bjson\b/.test(headers.get('Content-Type') ?? '');
    if (!response.body || !mayBeRejection || !needsBody(this.#session, reply)) return reply;
    const length = positive(headers.get('Content-Length'));
    if (length && length > LARGEST_REJECTION) return reply;
    const copy = response.clone();
    return { ...reply, body: parseBody(await (length ? copy.text() : firstChunkOf(copy))) };
  }
}

/** Any option given to `new Request` resets the referrer, unless that is given again. */
export function withOptions(request: Request, options: RequestInit): Request {
  const { referrer, referrerPolicy } = request;
  return new Request(request, { referrer, referrerPolicy, ...options });
}

async function firstChunkOf(response: Response): Promise<string> {
  const reader = response.body!.getReader();
  const { value } = await reader.read();
  reader.cancel().catch(ignore);
  return new TextDecoder().decode(value);
}
