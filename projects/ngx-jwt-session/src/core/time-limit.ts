import { from, Subscription, type ObservableInput } from 'rxjs';
import { AuthError } from './auth-error';
import type { Clock } from './ports';

const THAW_MS = 500;

/** The first value of `source`. Without one in time it is cancelled, and `what` is blamed. */
export function withinTime<T>(
  clock: Clock,
  limitMs: number,
  what: string,
  source: ObservableInput<T>,
): Promise<T> {
  const work = new Subscription();
  const deadline = clock.now() + limitMs;
  return new Promise<T>((next, error) => {
    const giveUp = (): void => error(new AuthError('unavailable', `${what} gave no answer.`));
    // A timer that is very late was frozen with its tab. The answer may be queued right behind
    // it, holding the only copy of a rotated refresh token.
    const onTime = (): void =>
      clock.now() > deadline + THAW_MS ? work.add(clock.after(THAW_MS, giveUp)) : giveUp();
    work.add(clock.after(limitMs, onTime));
    work.add(from(source).subscribe({ next, error, complete: giveUp }));
  }).finally(() => work.unsubscribe());
}

export function sleep(clock: Clock, delayMs: number): Promise<void> {
  return new Promise((resolve) => clock.after(delayMs, resolve));
}

/** A value that is there at once, unless it comes from an asynchronous storage. */
export type MaybePromise<T> = T | Promise<T>;

/** Like `then`, but a value that is already there is used without a delay. */
export function thenOrNow<T, R>(value: T | PromiseLike<T>, use: (value: T) => R): MaybePromise<R> {
  return isPending(value) ? Promise.resolve(value).then(use) : use(value);
}

export function isPending<T>(value: T | PromiseLike<T>): value is PromiseLike<T> {
  return !!(value as Partial<PromiseLike<T>> | undefined)?.then;
}
