import type { ModeSetup } from '../core/flows/mode-flows';
import type { SessionRecord } from '../core/tabs/record';

/** No refresh token: the access token buys its own successor. */
export function singleToken({ mode, flows }: ModeSetup, worksWhenExpired: boolean): ModeSetup {
  const renewableUntil = ({ expiresAt = Infinity }: SessionRecord): number =>
    worksWhenExpired ? Infinity : expiresAt;
  return { mode: { ...mode, renewableUntil }, flows };
}
