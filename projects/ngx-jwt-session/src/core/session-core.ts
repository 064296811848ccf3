import type { ActiveSession } from './active-session';
import type { Plugins } from './combine-plugins';
import type { Environment } from './environment';
import type { Failure } from './failure';
import type { StateMachine } from './state-machine';
import type { SessionRecord } from './tabs/record';

/**
 * Makes the record that follows revision `rev` of `active`, or none if the session is to stay as it
 * is. It runs under the lock.
 */
export type MakeRecord = (
  active: ActiveSession,
  rev: number,
) => Promise<SessionRecord | Failure | undefined>;

/** What `flows/` and `requests/` see of the session. Modes and features get the whole `Session`. */
export interface SessionCore {
  readonly env: Environment;
  readonly state: StateMachine;
  readonly plugins: Plugins;
  /** Runs `makeRecord` on the live session's newest record, unless that session ends first. */
  update(makeRecord: MakeRecord): Promise<void>;
}
