import { withSlidingSession } from 'ngx-jwt-session';
import { usePerson } from '../../../test/person';
import { mapStorage, openTab, server, signedInTab } from '../../../test/tab';
import { jump, pass, until, useFakeClock } from '../../../test/waiting';

const sliding = { features: [withSlidingSession()] };
const refreshes = () => server.to('/api/refresh').length;

describe('withSlidingSession', () => {
  useFakeClock();
  const act = usePerson();
  const type = () => act('keydown');
  beforeEach(() => (server.refreshLifetimeS = 100));

  it('renews while a person types, and lets the session run out after', async () => {
    const { auth } = await signedInTab(sliding);
    for (let second = 0; second < 310; second += 5) {
      type();
      await pass(5000);
    }
    expect([auth.status(), refreshes()]).toEqual(['signed-in', 4]);
    for (let second = 0; second < 200; second += 5) await pass(5000);
    expect([auth.signOutReason(), refreshes()]).toEqual(['expired', 5]);
  });

  it('renews nothing without input', async () => {
    const { auth } = await signedInTab(sliding);
    document.dispatchEvent(new Event('scroll'));
    await pass(100_000);
    expect([auth.signOutReason(), refreshes()]).toEqual(['expired', 0]);
  });

  it('tries again after a failure, with no more input', async () => {
    const tab = await signedInTab(sliding);
    server.script('/api/refresh', { status: 503 });
    type();
    await pass(75_000);
    await pass(1000);
    expect([tab.events, refreshes()]).toEqual([['signed-in', 'refreshed'], 2]);
  });

  it('counts input from before a reload, or from a tab that has been closed', async () => {
    const setup = { ...sliding, storage: mapStorage() };
    const first = await signedInTab(setup);
    await pass(1000);
    type();
    first.close();
    const next = await openTab(setup);
    await pass(74_000);
    await until(() => next.events.length);
    expect(next.events).toEqual(['refreshed']);
  });

  for (const backMs of [50_000, 3_600_000]) {
    it(`goes on when the clock is set back ${backMs} ms`, async () => {
      server.sendsDate = true;
      const tab = await signedInTab(sliding);
      await pass(60_000);
      jump(-backMs);
      server.clockOffsetMs = backMs;
      for (let second = 0; second < 200; second += 5) {
        type();
        await pass(5000);
      }
      expect([tab.auth.status(), refreshes()]).toEqual(['signed-in', 3]);
    });
  }

  it('does not act on input from before a sleep, only on input after it', async () => {
    server.refreshLifetimeS = undefined;
    await signedInTab(sliding);
    type();
    jump(3_600_000);
    await pass(75_000);
    expect(refreshes()).toBe(0);
    type();
    await pass(0);
    expect(refreshes()).toBe(1);
  });
});
