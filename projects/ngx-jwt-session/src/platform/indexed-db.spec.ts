import { openTab, server } from '../../test/tab';
import { failure, pass, settle, useFakeClock } from '../../test/waiting';
import { browserClock } from './clock';
import { withinTimeOnce } from './indexed-db';
import { openTable } from '../features/table';
import { deferred } from '../../test/fake-server';

describe('an IndexedDB that hangs', () => {
  useFakeClock();
  const clock = () => browserClock((task) => task(), new AbortController().signal);

  async function timeOf(work: Promise<unknown>) {
    const start = Date.now();
    let isDone = false;
    void work.finally(() => (isDone = true));
    while (!isDone && Date.now() < start + 60_000) await pass(50);
    return Date.now() - start;
  }

  it("costs the ledger's time limit once", async () => {
    spyOn(indexedDB, 'open').and.returnValue({} as any);
    // A real lock takes real time, during which `timeOf` would run the clock on.
    spyOn(navigator.locks, 'request').and.callFake(((_name, _options, hold) => hold()) as any);
    const tab = await openTab({ storage: 'local' });
    await tab.login();
    await pass(2000);
    expect(await timeOf(tab.auth.refresh())).toBeLessThan(2000);
    expect(server.to('/api/refresh').length).toBe(1);
  });

  it("costs a feature's time limit once", async () => {
    spyOn(indexedDB, 'open').and.returnValue({} as any);
    const inTable = openTable({ clock: clock(), timeoutMs: 9000 } as any, 'hanging');
    const read = () => timeOf(failure(inTable((table) => table.getAll())));
    expect([await read(), await read()]).toEqual([3000, 50]);
  });

  it('gets its full time again once it has answered', async () => {
    const limited = withinTimeOnce(clock(), 1000);
    const late = deferred();
    await timeOf(failure(limited(() => late.promise)));
    late.resolve();
    await settle();
    const slow = deferred<string>();
    const reading = limited(() => slow.promise);
    await pass(900);
    slow.resolve('read');
    expect(await reading).toBe('read');
  });
});
