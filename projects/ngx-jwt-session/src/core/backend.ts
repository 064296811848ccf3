/** The payload of a JWT. Unverified: use it for display and routing only. */
export type Claims = Readonly<Record<string, unknown>>;

/** Tokens as a server hands them out. */
export interface AuthTokens {
  readonly accessToken: string;
  /** On a refresh, leave it out or empty to keep the old one. */
  readonly refreshToken?: string;
  /** Needed only where the access token does not state its own expiry. */
  readonly expiresInMs?: number;
  /** Needed only where the refresh token does not state its own expiry. */
  readonly refreshExpiresInMs?: number;
}

/** A login, refresh, logout or user request. Its URL comes from your configuration. */
export interface AuthRequest {
  /** Default: `POST`. */
  readonly method?: string;
  /** Sent as JSON. */
  readonly body?: unknown;
  /** Sent form-encoded, in place of `body`. Fields that are `undefined` or `null` are left out. */
  readonly form?: Readonly<Record<string, unknown>>;
  readonly headers?: Readonly<Record<string, string>>;
  /** Added to the URL's query. */
  readonly params?: Readonly<Record<string, string>>;
}

/** A server's response. The status is 0 if the server could not be reached. */
export interface AuthReply<Body = unknown> {
  readonly status: number;
  readonly body: Body;
  /** Where it came from, after any redirects, if that is known. */
  readonly url?: string;
  header(name: string): string | null;
}

/**
 * A server's wire format. Make one with `restBackend()` or a preset from
 * `ngx-jwt-session/backends`, and override the parts that differ.
 */
export interface AuthBackend {
  login(credentials: Readonly<Record<string, unknown>>): AuthRequest | Promise<AuthRequest>;
  refresh(tokens: AuthTokens): AuthRequest | Promise<AuthRequest>;
  logout(tokens: AuthTokens): AuthRequest | Promise<AuthRequest>;
  /** Finds the tokens in a successful login or refresh reply. */
  readTokens(reply: AuthReply): Partial<AuthTokens> | null | undefined;
  /** The headers that authorise an API request. */
  headers(tokens: AuthTokens): Readonly<Record<string, string>>;
  /** Whether the API has rejected the access token. Default: status 401. */
  isRejected(reply: AuthReply): boolean;
  /** Whether the server has refused the credentials or the refresh token. */
  isRefused(reply: AuthReply, call: 'login' | 'refresh'): boolean;
  /** Returns the user's roles as a list. A string is split at commas and spaces. */
  roles(claims: Claims): unknown;
  /** Returns a value that identifies the user. */
  userId(claims: Claims): unknown;
  /** When a token expires, in epoch milliseconds by the server's clock. */
  expiry(claims: Claims): unknown;
  /**
   * Finds a request for a further step, such as a one-time code, in a login reply of any status.
   */
  readChallenge?(reply: AuthReply): unknown;
  /** Finds tokens that the server attaches to ordinary API replies. */
  readAttachedTokens?(reply: AuthReply): {
    readonly accessToken?: string | null;
    readonly refreshToken?: string | null;
  };
  /**
   * What the refresh request uses. Default: `refresh-token`. With `live-access-token` the session
   * ends when the access token expires; with `access-token` an expired one is still accepted.
   */
  readonly renewWith?: 'refresh-token' | 'live-access-token' | 'access-token';
  /**
   * The server keeps the refresh token in an HttpOnly cookie, and no token is stored. The object
   * form also copies a readable cookie into a header of the login, refresh and logout requests.
   */
  readonly refreshCookie?: boolean | { readonly csrfCookie: string; readonly csrfHeader: string };
}
