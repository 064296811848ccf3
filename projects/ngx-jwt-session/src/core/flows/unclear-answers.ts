import type { Environment } from '../environment';
import type { Failure } from '../failure';

const ANSWERS_IN_A_ROW = 3;
const OVER_MS = 300_000;

/**
 * Counts an answer to `question`, and tells whether it now counts as a refusal. An answer that is neither
 * a yes, a no nor an outage may be a deploy in progress. If it keeps coming, the session is of no use.
 * The count is in the ledger, so that it spans tabs and reloads.
 */
export async function addsUpToRefusal(
  { tabs, clock }: Environment,
  question: string,
  { isUnclear }: Pick<Failure, 'isUnclear'>,
): Promise<boolean> {
  const key = `${question}:unclear`;
  const count = await tabs.ledger(key, (before) => (isUnclear ? before + 1 : 0));
  if (!count) return false;
  const now = clock.now();
  const since = await tabs.ledger(
    `${key}-since`,
    (first) => (count > 1 && Math.min(first, now)) || now,
  );
  return count >= ANSWERS_IN_A_ROW && now - since >= OVER_MS;
}
