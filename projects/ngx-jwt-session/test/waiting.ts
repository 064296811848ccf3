/** One turn of the event loop that no fake clock can hold up. */
function turn() {
  return new Promise<void>((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => resolve(port1.close());
    port2.postMessage(0);
  });
}

export async function until(condition: () => unknown) {
  const deadline = performance.now() + 4000;
  while (!(await condition())) {
    if (performance.now() > deadline) throw new Error(`Still not true: ${condition}`);
    await turn();
  }
}

/** Lets everything run that waits for neither a timer nor another process. */
export async function settle() {
  for (let i = 0; i < 3; i++) await turn();
}

export function useFakeClock() {
  beforeEach(() => {
    jasmine.clock().install().mockDate(new Date('2030-01-01T00:00:00Z'));
    // A browser drops the fraction of a delay. Jasmine adds it to its date, where rounding can then
    // lose a millisecond. `uninstall` takes this wrapper off too.
    const schedule = setTimeout;
    (window as any).setTimeout = (task, ms = 0, ...args) => schedule(task, Math.trunc(ms), ...args);
  });
  afterEach(() => jasmine.clock().uninstall());
}

export async function pass(ms: number) {
  jasmine.clock().tick(ms);
  await settle();
}

/** Moves the wall clock with no timer firing, as sleep does. */
export function jump(ms: number) {
  jasmine.clock().mockDate(new Date(Date.now() + ms));
}

export function failure(promise: Promise<unknown>): Promise<any> {
  return promise.then(
    (value) => Promise.reject(new Error(`Expected a failure, got ${JSON.stringify(value)}`)),
    (error) => error,
  );
}
