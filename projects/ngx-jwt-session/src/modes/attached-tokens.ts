import type { AuthReply } from '../core/backend';
import type { Environment } from '../core/environment';
import type { ModeSetup } from '../core/flows/mode-flows';
import type { SessionRecord } from '../core/tabs/record';
import { expiryOf, userOf } from '../core/tokens/claims';
import { givenTokens, nextRecord } from '../core/tokens/records-from-tokens';
import { unlessItThrows } from '../core/unknown-data';

/** The server attaches new tokens to ordinary API replies, beside any other way of renewing. */
export function attachedTokens({ mode, flows }: ModeSetup): ModeSetup {
  return {
    // Such a server renews an expired token that is simply sent to it.
    mode: { ...mode, acceptedUntil: mode.renewableUntil, refreshLead: 100 },
    flows(parts) {
      const { env, state } = parts;
      parts.passes.onReply = ({ active }, reply) => {
        const record = state.active?.record;
        if (!reply || !record || record.id !== active?.record.id) return;
        // Most replies carry no tokens, which throws.
        const next = unlessItThrows(() => after(env, record, reply));
        if (!next) return;
        state.publish(next);
        state.renew(next);
      };
      return flows(parts);
    },
  };
}

/** The HTTP cache replays old headers, so only newer tokens for the same user count. */
function after(env: Environment, record: SessionRecord, reply: AuthReply): SessionRecord | false {
  const { backend } = env;
  const issued = givenTokens(env, backend.readAttachedTokens?.(reply));
  const token = issued.tokens.accessToken;
  const isNewer =
    (expiryOf(backend, token) ?? 0) > (expiryOf(backend, record.accessToken) ?? Infinity);
  const isForSameUser = !!record.user && record.user === userOf(backend, token);
  return isNewer && isForSameUser && nextRecord(env, record, issued, 0);
}
