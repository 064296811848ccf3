import { AuthError, ignore } from '../../core/auth-error';
import type { AuthReply } from '../../core/backend';
import { withinTime } from '../../core/time-limit';
import { dig, positive } from '../../core/unknown-data';
import type { Runtime } from '../../runtime/runtime';
import { hashOf, type SigningKey } from './signing-key';

/** A `Date` header is to the second and takes time to arrive, so a smaller difference is noise. */
const CLOCK_NOISE_MS = 3000;

/** One request, which may be sent again with a better proof. */
export interface Attempt {
  readonly method: string;
  readonly url: URL;
  /** A token endpoint and an API each have nonces of their own, even on one origin. */
  readonly isForTokens: boolean;
  /** Set if the request carries a token that is bound to the key. */
  readonly boundToken?: string;
  offsetMs?: number;
  hasRetriedForNonce?: boolean;
  hasRetriedForClock?: boolean;
}

/** Makes proofs (RFC 9449), and learns from replies what the next one has to hold. */
export class Prover {
  readonly #runtime: Runtime;
  /** The latest nonce of each server. */
  readonly #nonces = new Map<string, string>();
  /** The server's clock minus the device's, once a reply has shown the record's to be wrong. */
  #offsetMs?: number;

  constructor(runtime: Runtime) {
    this.#runtime = runtime;
  }

  async proofFor(attempt: Attempt, key: SigningKey): Promise<string> {
    const { env, state } = this.#runtime.session;
    const { method, url, boundToken } = attempt;
    attempt.offsetMs = this.#offsetMs ?? state.latest?.clockOffsetMs ?? 0;
    return key.sign({
      jti: crypto.randomUUID(),
      htm: method,
      htu: url.origin + url.pathname,
      iat: Math.floor((env.clock.now() + attempt.offsetMs) / 1000),
      nonce: this.#nonces.get(serverOf(attempt)),
      ath: boundToken && (await hashOf(boundToken)),
    });
  }

  keepNonce(attempt: Attempt, reply: AuthReply): void {
    const nonce = reply.header('DPoP-Nonce');
    if (nonce) this.#nonces.set(serverOf(attempt), nonce);
  }

  /**
   * Whether a new proof could fix this failed reply. Throws if the server wants a nonce yet again,
   * or still finds fault with the proof: neither says anything about the session.
   */
  async shouldRetry(attempt: Attempt, reply: AuthReply): Promise<boolean> {
    const complaint = complaintIn(reply);
    const wantsNonce = complaint.includes('use_dpop_nonce');
    if (!wantsNonce && !/dpop.proof/i.test(complaint)) return false;

    const wasClockWrong =
      !attempt.hasRetriedForClock && (await this.#checkClock(attempt, reply, wantsNonce));
    const hasNewNonce = wantsNonce && !attempt.hasRetriedForNonce;
    attempt.hasRetriedForClock ||= wasClockWrong;
    attempt.hasRetriedForNonce ||= wantsNonce;
    if (wasClockWrong || hasNewNonce) return true;
    // That a proof does not fit its token is a true rejection or refusal.
    if (!wantsNonce && /invalid_(token|grant)/.test(complaint)) return false;
    throw new AuthError(
      'unavailable',
      wantsNonce
        ? 'The server wants a DPoP nonce. If it is on another origin, it must expose DPoP-Nonce.'
        : 'The server did not accept the DPoP proof. Check the URL that it sees, and its clock.',
    );
  }

  async #checkClock(attempt: Attempt, reply: AuthReply, wantsNonce: boolean): Promise<boolean> {
    const { session, baseUrl } = this.#runtime;
    let date = timeIn(reply.header);
    if (!date && !wantsNonce) {
      // Another origin may hide its `Date`. The app's own server is the next best clock.
      const { clock, timeoutMs } = session.env;
      const asking = fetch(new URL('/', baseUrl()), { method: 'HEAD', cache: 'no-store' });
      const own = await withinTime(clock, timeoutMs, 'The app', asking).catch(ignore);
      date = timeIn((name) => own?.headers.get(name) ?? null);
    }
    const offsetMs = date - session.env.clock.now();
    const isWrong = Math.abs(offsetMs - attempt.offsetMs!) > CLOCK_NOISE_MS;
    if (isWrong) this.#offsetMs = offsetMs;
    return isWrong;
  }
}

function serverOf({ url, isForTokens }: Attempt): string {
  return `${url.origin} ${isForTokens ? 'tokens' : 'api'}`;
}

/**
 * NaN if a reply does not tell the time. One from a CDN has its first `Date`, and says how old it
 * is.
 */
function timeIn(header: AuthReply['header']): number {
  return Date.parse(header('Date') ?? '') + (positive(header('Age')) ?? 0) * 1000;
}

/** What an OAuth error says, in the header of a resource server or the body of a token endpoint. */
function complaintIn({ status, body, header }: AuthReply): string {
  if (status !== 400 && status !== 401) return '';
  return [header('WWW-Authenticate'), dig(body, 'error'), dig(body, 'error_description')].join(' ');
}
