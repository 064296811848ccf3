import type { Runtime } from '../../runtime/runtime';
import { channelOpener } from '../channels';
import type { InputSharing } from './last-input';

export function inputSharing(runtime: Runtime): InputSharing {
  const { outside, destroyed: signal } = runtime;
  return {
    openChannel: channelOpener(runtime),
    storage: () => localStorage,
    onPageHide: (listener) => outside(() => addEventListener('pagehide', listener, { signal })),
  };
}
