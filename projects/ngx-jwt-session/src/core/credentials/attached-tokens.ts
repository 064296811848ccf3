import type { AuthReply } from '../backend';
import { nextRecord, received } from '../tokens/records-from-tokens';
import type { Environment } from '../ports';
import type { SessionRecord } from '../tabs/record';
import { expiryOf, userOf } from '../tokens/claims';

/**
 * The record that follows from tokens attached to an API reply. The HTTP cache replays old
 * headers, so only newer tokens for the same user count.
 */
export function withAttachedTokens(
  { backend, clock }: Environment,
  record: SessionRecord,
  reply: AuthReply,
): SessionRecord | undefined {
  try {
    const issued = received(backend.readAttachedTokens?.(reply), clock.now());
    const token = issued.tokens.accessToken;
    const isNewer =
      (expiryOf(backend, token) ?? 0) > (expiryOf(backend, record.accessToken) ?? Infinity);
    const isSameUser = record.user && record.user === userOf(backend, token);
    return isNewer && isSameUser ? nextRecord(backend, record, issued) : undefined;
  } catch {
    // Most replies carry no tokens.
    return undefined;
  }
}
