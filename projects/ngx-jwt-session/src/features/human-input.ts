import type { Runtime } from '../setup/runtime';

/** Not `scroll`, which scripts cause too. */
const PASSING = ['pointermove', 'mousemove', 'pointerdown', 'touchmove', 'wheel'];
const DELIBERATE = ['click', 'keydown', 'input'];

/** Listens outside the zone, so input causes no change detection. */
export function onHumanInput(
  { outside, destroyed: signal }: Runtime,
  listener: (isDeliberate: boolean) => void,
): void {
  outside(() => {
    for (const type of [...PASSING, ...DELIBERATE]) {
      const isDeliberate = DELIBERATE.includes(type);
      addEventListener(type, () => listener(isDeliberate), {
        capture: true,
        passive: true,
        signal,
      });
    }
  });
}
