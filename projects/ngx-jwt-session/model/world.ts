import { Observable, Subject } from 'rxjs';
import { withinTime } from '../src/core/time-limit';

/** A silent storage tells no tab of a change, as a cookie does not. */
export const MODES = [
  'shared storage',
  'silent storage',
  'duplicated tabs',
  'refresh cookie',
  'cookies only',
  'signing in again',
] as const;

export type Mode = (typeof MODES)[number];

/** Something that has yet to happen. Steps of one lane happen in order. */
interface Step {
  lane: object;
  /** Set on the delivery of a message, and on a ledger call: the page that it came from. */
  sender?: Page;
  run(): void;
  /** Set on network steps: what happens if the connection fails here. */
  fail?(): void;
}

export const TIMEOUT_MS = 10_000;
export const STORAGE_KEY = 'model';

export const microtasks = () => new Promise((resolve) => setImmediate(resolve));

/** A browser profile in which the test decides what happens when. */
export class World {
  now = 1_900_000_000_000;
  steps: Step[] = [];
  pages = new Set<Page>();
  ledger = new Map<string, number>();
  locks = new Map<string, { page: Page; grant(): void }[]>();
  /** What features store beside the session's record. No tab reads it stale. */
  entries = new Map<string, string>();
  /** What lasts until the browser closes. */
  marks = new Set<string>();
  #timers = new Set<{ at: number; run(): void }>();

  after(delayMs: number, run: () => void) {
    const timer = { at: this.now + delayMs, run };
    this.#timers.add(timer);
    return () => void this.#timers.delete(timer);
  }

  async step(choice: number, fails = false) {
    const heads = this.steps.filter(
      (step) => this.steps.find((s) => s.lane === step.lane) === step,
    );
    const step = heads[choice % heads.length];
    if (step) await this.#take(step, fails);
  }

  async drain(wanted = (_step: Step) => true) {
    for (let count = 0, step; (step = this.steps.find(wanted)); count++) {
      if (count > 5000) throw new Error('The tabs never come to rest.');
      await this.#take(this.steps.find(({ lane }) => lane === step.lane)!);
    }
  }

  /** The network may take any time. News between tabs takes less than any time limit. */
  async pass(ms: number) {
    const end = this.now + ms;
    for (;;) {
      await this.drain((step) => !step.fail);
      const [timer] = [...this.#timers].filter(({ at }) => at <= end).sort((a, b) => a.at - b.at);
      this.now = Math.max(this.now, timer?.at ?? end);
      if (!timer) return;
      this.#timers.delete(timer);
      timer.run();
      await microtasks();
    }
  }

  async #take(step: Step, fails = false) {
    this.steps.splice(this.steps.indexOf(step), 1);
    this.now++;
    ((fails && step.fail) || step.run)();
    await microtasks();
  }
}

/** One load of one tab. `writes` is its storage's history, of which it sees a stale part. */
export class Page {
  isOpen = true;
  #seen: number;
  #signals = new Subject<any>();
  #onClose: (() => void)[] = [];
  #listeners = new Map<string, (message: unknown) => void>();

  constructor(
    readonly world: World,
    readonly writes: (string | null)[],
    readonly isSilent: boolean,
  ) {
    this.#seen = writes.length - 1;
    world.pages.add(this);
  }

  clock = {
    now: () => this.world.now,
    after: (delayMs, run) => this.world.after(delayMs, () => this.isOpen && run()),
  };

  storage = {
    getItem: (key) => (key === STORAGE_KEY ? this.writes[this.#seen] : this.world.entries.get(key)),
    setItem: (key, value) => this.#write(key, value),
    removeItem: (key) => this.#write(key, null),
  };

  /** The same entries, behind calls that take a step each. A write takes several. */
  slowStorage = {
    getItem: (key) => this.#slowly(() => this.storage.getItem(key)),
    setItem: (key, value) => this.#slowly(() => this.#write(key, value), 4),
    removeItem: (key) => this.#slowly(() => this.#write(key, null)),
  };

  tabs = {
    signals: this.#signals,
    post: (message) => this.#toOthers('messages', (other) => other.#signals.next({ message })),
    ledger: (key, change) =>
      new Promise<number>((resolve) =>
        this.#later(
          'ledger',
          () => {
            this.world.ledger.set(key, change(this.world.ledger.get(key) ?? 0));
            resolve(this.world.ledger.get(key)!);
          },
          this,
        ),
      ),
    lock: (name) => withinTime(this.clock, TIMEOUT_MS * 2, 'A tab', this.#queueFor(name)),
  };

  /** A feature's own channel. Returns a way to post to it. */
  openChannel = (name: string, listener: (message: unknown) => void) => {
    this.#listeners.set(name, listener);
    return (message: unknown) =>
      this.#toOthers('channels', (other) => other.#listeners.get(name)?.(message));
  };

  signal(signal: 'wake' | 'online') {
    this.#signals.next(signal);
  }

  onPageHide = (listener: () => void) => void this.#onClose.push(listener);

  close() {
    if (this.isOpen) this.#onClose.forEach((listener) => listener());
    this.isOpen = false;
    this.world.pages.delete(this);
    for (const name of this.world.locks.keys()) this.#leave(name, ({ page }) => page === this);
  }

  #lanes = { messages: {}, channels: {}, storage: {}, ledger: {}, store: {} };

  async #slowly<T>(call: () => T, steps = 1) {
    while (steps--) await new Promise<void>((resolve) => this.#later('store', resolve, this));
    return call();
  }

  #later(
    lane: 'messages' | 'channels' | 'storage' | 'ledger' | 'store',
    run: () => void,
    sender?: Page,
  ) {
    this.world.steps.push({ lane: this.#lanes[lane], sender, run: () => this.isOpen && run() });
  }

  #toOthers(lane: 'messages' | 'channels' | 'storage', run: (other: Page) => void) {
    for (const other of this.world.pages) {
      if (this.isOpen && other !== this) {
        other.#later(lane, () => run(other), lane === 'storage' ? undefined : this);
      }
    }
  }

  #write(key: string, value: string | null) {
    if (!this.isOpen) return;
    if (key !== STORAGE_KEY) return void this.world.entries.set(key, value ?? '');
    const index = (this.#seen = this.writes.push(value) - 1);
    this.#toOthers('storage', (other) => {
      if (other.writes !== this.writes) return;
      other.#seen = Math.max(other.#seen, index);
      if (!this.isSilent) other.signal('wake');
    });
  }

  #queueFor(name: string) {
    return new Observable<() => void>((subscriber) => {
      // A worker's answer can still reach the code of a page that is gone.
      if (!this.isOpen) return undefined;
      let isHeld = false;
      const leave = () => this.#leave(name, (each) => each === waiter);
      const waiter = { page: this, grant: () => ((isHeld = true), subscriber.next(leave)) };
      const queue = [...(this.world.locks.get(name) ?? []), waiter];
      this.world.locks.set(name, queue);
      if (queue.length === 1) waiter.grant();
      return () => isHeld || leave();
    });
  }

  #leave(name: string, leaves: (waiter) => boolean) {
    const before = this.world.locks.get(name)!;
    const queue = before.filter((waiter) => !leaves(waiter));
    this.world.locks.set(name, queue);
    if (queue[0] !== before[0]) queue[0]?.grant();
  }
}
