import type { AuthReply } from '../core/backend';
import { ownerByClaims } from '../core/credentials';
import type { Environment } from '../core/environment';
import type { SessionPlugin } from '../core/plugin';
import type { Session } from '../core/session';
import type { SessionRecord } from '../core/tabs/record';
import { expiryOf, userOf } from '../core/tokens/claims';
import { givenTokens, nextRevision } from '../core/tokens/records-from-tokens';
import { unlessItThrows } from '../core/unknown-data';
import type { ModeSetup } from './mode-setup';

/** The server attaches new tokens to ordinary API replies, beside any other way of renewing. */
export function attachedTokens({ mode, plugins }: ModeSetup): ModeSetup {
  return {
    // Such a server renews an expired token that is simply sent to it.
    mode: { ...mode, acceptedUntil: mode.renewableUntil, refreshLead: 100 },
    plugins: [...plugins, takeTokensFromReplies],
  };
}

function takeTokensFromReplies({ env, state }: Session): SessionPlugin {
  return {
    onApiReply({ active }, reply) {
      const record = state.active?.record;
      if (!record || record.id !== active?.record.id) return;
      // Most replies carry no tokens, which throws.
      const next = unlessItThrows(() => after(env, record, reply));
      if (!next) return;
      state.publish(next);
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
  // With no lock, there is no time to ask the server whose they are.
  const owner = ownerByClaims(record, { ...record, user: userOf(backend, token) });
  return isNewer && owner === 'same' && nextRevision(env, record, issued, 0);
}
