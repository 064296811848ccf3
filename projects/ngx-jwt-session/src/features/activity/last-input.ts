import type { Environment } from '../../core/environment';
import type { Clock, OpenChannel } from '../../core/ports';
import { positive, unlessItThrows } from '../../core/unknown-data';

/** How the time of the last input gets to the other tabs and to the next page. */
export interface InputSharing {
  readonly openChannel: OpenChannel;
  /** May throw, as `localStorage` does where it is blocked. */
  readonly storage: () => Pick<Storage, 'getItem' | 'setItem'>;
  onPageHide(listener: () => void): void;
}

/** When a person last used any tab of the app. It outlives a reload, and is written sparingly. */
export class LastInput {
  readonly #clock: Clock;
  readonly #storage: InputSharing['storage'];
  readonly #key: string;
  readonly #shareEveryMs: number;
  readonly #post: (time: number) => void;
  #time = 0;
  #sharedTime = 0;
  #cancelShare?: () => void;

  /** Each feature has a `name` of its own, since they do not count the same input. */
  constructor(
    env: Environment,
    sharing: InputSharing,
    name: string,
    shareEveryMs: number,
    onNews: () => void,
  ) {
    this.#clock = env.clock;
    this.#storage = sharing.storage;
    this.#key = `${env.storageKey}:${name}`;
    this.#shareEveryMs = shareEveryMs;
    this.#post = sharing.openChannel(`ngx-jwt-session:${this.#key}`, (time) => {
      this.learn(time);
      onNews();
    });
    sharing.onPageHide(() => this.#cancelShare && this.share());
  }

  /** A time in the future is from before the clock was set back, and so does not count. */
  isBetween(from: number, now: number): boolean {
    this.#load();
    return this.#time > from && this.#time <= now;
  }

  read(now: number): number {
    this.#load();
    // With no input known, or a clock that was set back, the count starts now.
    if (!this.#time || this.#time > now + 1000) {
      this.#time = now;
      this.share();
    }
    return this.#time;
  }

  /** Takes in the time of input in another tab. */
  learn(time: unknown): void {
    this.#time = Math.max(this.#time, positive(time) ?? 0);
  }

  count(now: number): void {
    this.#time = now;
    const waitMs = this.#sharedTime + this.#shareEveryMs - now;
    if (waitMs <= 0 || waitMs > this.#shareEveryMs) this.share();
    else this.#cancelShare ??= this.#clock.after(waitMs, () => this.share());
  }

  share(): void {
    this.#cancelShare?.();
    this.#cancelShare = undefined;
    // Another tab may have had later input while this one was waiting to tell of its own.
    const stored = Number(this.#stored());
    if (stored <= this.#clock.now()) this.learn(stored);
    this.#sharedTime = this.#time;
    this.#post(this.#time);
    // With no storage, the channel still keeps the open tabs in step.
    unlessItThrows(() => this.#storage().setItem(this.#key, String(this.#time)));
  }

  #load(): void {
    this.learn(this.#stored());
  }

  #stored(): unknown {
    return unlessItThrows(() => this.#storage().getItem(this.#key));
  }
}
