import type { Environment } from '../environment';
import type { SessionId } from './record';

/** Time to get the lock and to ask for the user, in units of `timeoutMs`. */
const LONGEST_UPDATE = 3;

/** Has the ledger say, while `update` runs, that new tokens for the session are on their way. */
export async function announceUpdate(
  { tabs, clock, timeoutMs }: Environment,
  id: SessionId,
  update: () => Promise<unknown>,
): Promise<void> {
  // A deadline, since this tab may be closed before it can take the entry back.
  const deadline = clock.now() + timeoutMs * LONGEST_UPDATE;
  await tabs.ledger(keyOf(id), () => deadline);
  try {
    await update();
  } finally {
    await tabs.ledger(keyOf(id), (entered) => (entered === deadline ? 0 : entered));
  }
}

export async function isUpdateAnnounced(
  { tabs, clock, timeoutMs }: Environment,
  id: SessionId,
): Promise<boolean> {
  const leftMs = (await tabs.ledger(keyOf(id), (entered) => entered)) - clock.now();
  // A longer time means that the clock has been set back.
  return leftMs > 0 && leftMs <= timeoutMs * LONGEST_UPDATE;
}

function keyOf(id: SessionId): string {
  return `${id}:update`;
}
