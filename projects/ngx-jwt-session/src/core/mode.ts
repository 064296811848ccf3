import type { AuthTokens } from './backend';
import type { SessionRecord } from './tabs/record';

/**
 * A way of keeping tokens: what a record holds in it, and how long that lasts. Each is in
 * `modes/`, and the default is `modes/stored-tokens.ts`.
 */
export interface Mode {
  /** What the browser keeps in cookies, which all tabs share and no script can read. */
  readonly inCookies?: 'refresh-token' | 'everything';
  /** What to keep of the tokens that were found in a reply. Throws `bad-response`. */
  tokensFrom(found: unknown): AuthTokens;
  /** Default: the whole record. */
  toStored?(record: SessionRecord): SessionRecord;
  /** Whether a session can go on from this stored record. Default: if it can authorise. */
  canRestore?(record: SessionRecord): boolean;
  /** Whether the record has all that a request needs. */
  canAuthorize(record: SessionRecord): boolean;
  /** Until when a refresh can be had. */
  renewableUntil(record: SessionRecord): number;
  /** Until when the API takes the record's headers, if that is past the access token's expiry. */
  acceptedUntil?(record: SessionRecord): number;
  /** What the app has said of its CSRF token, for the advice of development mode. */
  readonly csrfNames?: {
    readonly csrfHeader?: string;
    readonly csrfCookie?: string;
    readonly refreshCsrfCookie?: string;
  };
  /** The server may say "nobody is signed in" by a 403, or by a redirect to its login page. */
  readonly forbiddenMeansSignedOut?: boolean;
  /** Set if a tab that missed a refresh can go on without its tokens: after waiting this long. */
  readonly goOnAloneAfterMs?: number;
  /**
   * Attached tokens raise `rev` with no lock. A refresh skips this many revisions, to still win.
   */
  readonly refreshLead?: number;
}
