import type { Mode } from '../core/mode';
import type { PluginFactory } from '../core/session';

/** A way of keeping credentials: how the core reads its records, and the plugin with its flows. */
export interface ModeSetup {
  readonly mode: Mode;
  readonly plugins: readonly PluginFactory[];
}
