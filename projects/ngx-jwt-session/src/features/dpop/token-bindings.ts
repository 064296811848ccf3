import { StateMachine } from '../../core/state-machine';
import { claimsOf } from '../../core/tokens/claims';
import { IssuedTokens } from '../../core/tokens/deadlines';
import { dig } from '../../core/unknown-data';

/** A logout may still send a token after the record has lost it, so the last few are kept. */
const KEPT_TOKENS = 8;

/** Which access tokens the server has bound to a DPoP key. Those go with the scheme `DPoP`. */
export class TokenBindings {
  readonly #state: StateMachine;
  #boundTokens: string[] = [];

  constructor(state: StateMachine) {
    this.#state = state;
  }

  /** Tokens from `setTokens` came with no reply, but a JWT tells by itself that it is bound. */
  isBound(token: string): boolean {
    return this.#boundTokens.includes(token) || !!dig(claimsOf(token), 'cnf', 'jkt');
  }

  /**
   * Adds `dpopKey`, which names the key that the tokens are bound to. `keyId` signed their request.
   */
  withKey(issued: IssuedTokens, keyId: string | undefined): IssuedTokens {
    const body = issued.reply?.body;
    const types = [body, dig(body, 'data')]
      .map((fields) => dig(fields, 'token_type') ?? dig(fields, 'tokenType'))
      .filter(Boolean);
    const isSaidToBeBound = types.some((type) => /^dpop$/i.test(String(type)));
    const keptKey = types.length || issued.isLogin ? undefined : this.#keyKeptFor(issued);
    const dpopKey = isSaidToBeBound ? keyId : keptKey;
    if (dpopKey) this.#remember(issued.tokens.accessToken);
    return { ...issued, extras: { ...issued.extras, dpopKey } };
  }

  /** Takes in the newest record, which may be from another tab. Returns whether it is bound. */
  followLatest(): boolean {
    const record = this.#state.latest;
    if (!record?.notes?.['dpopKey']) return false;
    if (record.accessToken) this.#remember(record.accessToken);
    return true;
  }

  /** Tokens that come with no type are bound as the session's are, unless their claims deny it. */
  #keyKeptFor({ tokens }: IssuedTokens): unknown {
    const record = this.#state.active?.record;
    const [before, after] = [record?.accessToken, tokens.accessToken].map(claimsOf);
    const hasLostBinding = before?.['cnf'] && after && !after['cnf'];
    return hasLostBinding ? undefined : record?.notes?.['dpopKey'];
  }

  #remember(token: string): void {
    if (this.#boundTokens.includes(token)) return;
    this.#boundTokens = [token, ...this.#boundTokens].slice(0, KEPT_TOKENS);
  }
}
