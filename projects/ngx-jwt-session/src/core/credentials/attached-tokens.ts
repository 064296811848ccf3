import type { AuthReply } from '../backend';
import type { Environment } from '../ports';
import type { SessionRecord } from '../tabs/record';
import { expiryOf, userOf } from '../tokens/claims';
import { givenTokens, nextRecord } from '../tokens/records-from-tokens';
import { unlessItThrows } from '../unknown-data';
import type { Credentials } from './credentials';

/** The server attaches new tokens to ordinary API replies, beside any other way of renewing. */
export function attachedTokens(base: Credentials): Credentials {
  return {
    ...base,
    // Such a server renews an expired token that is simply sent to it.
    acceptedUntil: base.renewableUntil,
    refreshLead: 100,
    onReply({ env, state }, sent, reply) {
      const record = state.active?.record;
      // Most replies carry no tokens, which throws.
      const next = record?.id === sent.record.id && unlessItThrows(() => after(env, record, reply));
      if (!next) return;
      state.shared.publish(next);
      state.renew(next);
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
  return isNewer && isForSameUser && nextRecord(backend, record, issued);
}
