import { ignore } from '../auth-error';
import type { Environment } from '../environment';
import type { Failure } from '../failure';
import { nextPause, type Pause } from './backoff';
import { sleep, withinTime } from '../time-limit';

/**
 * Asks again, after a growing pause, for as long as `ask` gives a failure. Resolves once it gives
 * none, and in any case within `timeoutMs`.
 */
export async function keepAsking(
  { clock, timeoutMs }: Environment,
  ask: () => Promise<Failure | undefined>,
): Promise<void> {
  let isInTime = true;
  const askUntilAnswered = async (last?: Pause): Promise<void> => {
    const failure = await ask();
    if (!failure) return;
    const pause = nextPause(clock.now(), last, failure.retryAfterMs);
    await sleep(clock, pause.lengthMs);
    if (isInTime) return askUntilAnswered(pause);
  };
  await withinTime(clock, timeoutMs, 'The server', askUntilAnswered()).catch(ignore);
  isInTime = false;
}
