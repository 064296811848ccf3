import { mapStorage, openTab, server, signedInTab } from '../../../test/tab';
import { failure, jump, useFakeClock } from '../../../test/waiting';

const MINUTE = 60_000;
const NOT_FOUND = { status: 404, body: { message: 'No such route' } };

/** The status after a refresh that gets `reply`, `afterMs` from now. */
async function statusAfter(tab, reply, afterMs) {
  jump(afterMs);
  server.script('/api/refresh', reply);
  await failure(tab.auth.refresh());
  return tab.auth.status();
}

describe('an answer to a refresh that is neither tokens nor an outage', () => {
  useFakeClock();

  for (const reply of [NOT_FOUND, { status: 200, body: {} }, { status: 204 }]) {
    it(`ends the session the third time in five minutes: ${JSON.stringify(reply)}`, async () => {
      const tab = await signedInTab();
      await statusAfter(tab, reply, 0);
      expect(await statusAfter(tab, reply, 5 * MINUTE)).toBe('signed-in');
      await statusAfter(tab, reply, MINUTE);
      expect(tab.auth.signOutReason()).toBe('refused');
    });
  }

  it('keeps the session for five minutes, however often it comes', async () => {
    const tab = await signedInTab();
    await statusAfter(tab, NOT_FOUND, 0);
    for (let i = 0; i < 9; i++) expect(await statusAfter(tab, NOT_FOUND, 30_000)).toBe('signed-in');
    expect(await statusAfter(tab, NOT_FOUND, 30_000)).toBe('signed-out');
  });

  it('is counted across reloads', async () => {
    const storage = mapStorage();
    (await signedInTab({ storage })).close();
    const statuses: string[] = [];
    for (let load = 0; load < 3; load++) {
      const tab = await openTab({ storage });
      statuses.push(await statusAfter(tab, NOT_FOUND, 3 * MINUTE));
      tab.close();
    }
    expect(statuses).toEqual(['signed-in', 'signed-in', 'signed-out']);
  });

  const breaks = {
    'an outage': (tab) => statusAfter(tab, { status: 503 }, MINUTE),
    'new tokens': (tab) => (jump(MINUTE), tab.auth.refresh()),
  };
  for (const [name, breakTheRow] of Object.entries(breaks)) {
    it(`is counted from zero after ${name}`, async () => {
      const tab = await signedInTab();
      for (let i = 0; i < 2; i++) await statusAfter(tab, NOT_FOUND, 5 * MINUTE);
      await breakTheRow(tab);
      expect(await statusAfter(tab, NOT_FOUND, 5 * MINUTE)).toBe('signed-in');
    });
  }

  const troubles = [
    { status: 200, body: { errors: [{ message: 'The database is down' }] } },
    { status: 200, body: '<html>Hotel wifi</html>' },
    { status: 404, body: '<html>Hotel wifi</html>' },
  ];
  for (const reply of troubles) {
    it(`is not ${JSON.stringify(reply)}, which never ends a session`, async () => {
      const tab = await signedInTab();
      for (let i = 0; i < 4; i++) {
        expect(await statusAfter(tab, reply, 5 * MINUTE)).toBe('signed-in');
      }
    });
  }
});
