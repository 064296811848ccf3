import type { OpenChannel } from '../core/ports';
import { openChannel } from '../platform/tabs';
import type { Runtime } from '../runtime/runtime';

/** Opens channels whose messages cause no change detection, and which close with the app. */
export function channelOpener({ outside, destroyed }: Runtime): OpenChannel {
  return (name, listener) => outside(() => openChannel(name, listener, destroyed));
}
