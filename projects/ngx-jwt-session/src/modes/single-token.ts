import type { SessionRecord } from '../core/tabs/record';
import type { ModeSetup } from './mode-setup';

/** No refresh token: the access token buys its own successor. */
export function singleToken({ mode, plugins }: ModeSetup, worksWhenExpired: boolean): ModeSetup {
  const renewableUntil = ({ expiresAt = Infinity }: SessionRecord): number =>
    worksWhenExpired ? Infinity : expiresAt;
  return { mode: { ...mode, renewableUntil }, plugins };
}
