import type { Plugins } from './combine-plugins';
import type { Environment } from './environment';
import type { StateMachine } from './state-machine';

/** What the flows in this folder see of the session. Modes and features get the whole `Session`. */
export interface SessionCore {
  readonly env: Environment;
  readonly state: StateMachine;
  readonly plugins: Plugins;
}
