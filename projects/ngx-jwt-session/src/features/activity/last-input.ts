import { positive } from '../../core/unknown-data';
import { openChannel } from '../../platform/tabs';
import type { Runtime } from '../../runtime/runtime';

/** When a person last used any tab of the app. It outlives a reload, and is written sparingly. */
export class LastInput {
  readonly #runtime: Runtime;
  readonly #key: string;
  readonly #shareEveryMs: number;
  readonly #post: (time: number) => void;
  #time = 0;
  #sharedTime = 0;
  #cancelShare?: () => void;

  /** Each feature has a `name` of its own, since they do not count the same input. */
  constructor(runtime: Runtime, name: string, shareEveryMs: number, onNews: () => void) {
    this.#runtime = runtime;
    this.#key = `${runtime.session.env.storageKey}:${name}`;
    this.#shareEveryMs = shareEveryMs;
    const hear = (time: unknown): void => {
      this.learn(time);
      onNews();
    };
    const signal = runtime.destroyed;
    this.#post = runtime.outside(() => {
      addEventListener('pagehide', () => this.#cancelShare && this.share(), { signal });
      return openChannel(`ngx-jwt-session:${this.#key}`, hear, signal);
    });
  }

  /** A time in the future was noted before the clock was set back, and so does not count. */
  isBetween(from: number, now: number): boolean {
    this.#load();
    return this.#time > from && this.#time <= now;
  }

  read(now: number): number {
    this.#load();
    // With nothing noted, or a clock that was set back, the count starts now.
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

  note(now: number): void {
    this.#time = now;
    const waitMs = this.#sharedTime + this.#shareEveryMs - now;
    if (waitMs <= 0 || waitMs > this.#shareEveryMs) this.share();
    else this.#cancelShare ??= this.#runtime.session.env.clock.after(waitMs, () => this.share());
  }

  share(): void {
    this.#cancelShare?.();
    this.#cancelShare = undefined;
    this.#sharedTime = this.#time;
    this.#post(this.#time);
    try {
      localStorage.setItem(this.#key, String(this.#time));
    } catch {
      // The channel still keeps the open tabs in step.
    }
  }

  #load(): void {
    try {
      this.learn(localStorage.getItem(this.#key));
    } catch {
      // As in `share`.
    }
  }
}
