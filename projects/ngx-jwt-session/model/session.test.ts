import { test } from 'node:test';
import * as fc from 'fast-check';
import { Scene, TABS } from './scene';
import { LIFETIME_MS } from './server';
import { microtasks, MODES } from './world';

Object.assign(globalThis, { ngDevMode: true });

const runs = Number(process.env['MODEL_RUNS'] ?? 400);
const seed = Number(process.env['MODEL_SEED'] ?? (process.env['MODEL_RUNS'] ? Date.now() : 1));

const actions = {
  step: [14, (scene: Scene, n) => scene.world.step(n)],
  fault: [1, (scene: Scene, n) => scene.world.step(n, true)],
  request: [5, (scene: Scene, n) => scene.request(n % TABS, n % 2 === 0)],
  refresh: [2, (scene: Scene, n) => scene.track(n % TABS, scene.tabs[n % TABS].session.refresh())],
  cancel: [1, (scene: Scene, n) => scene.open[n % scene.open.length]?.cancel?.()],
  login: [2, (scene: Scene, n) => scene.login(n % TABS, n % 2 ? 'alice' : 'bob')],
  logout: [1, (scene: Scene, n) => scene.logout(n % TABS)],
  reload: [1, (scene: Scene, n) => scene.reload(n % TABS)],
  online: [1, (scene: Scene, n) => scene.tabs[n % TABS].page.signal('online')],
  void: [1, (scene: Scene) => scene.server.voidAccessTokens()],
  revoke: [1, (scene: Scene) => scene.server.families.forEach((each) => (each.isRevoked = true))],
  wait: [1, (scene: Scene, n) => scene.world.pass(n * 500)],
  expire: [1, (scene: Scene) => scene.world.drain().then(() => scene.world.pass(LIFETIME_MS))],
} as const;

const action = fc.oneof(
  ...Object.entries(actions).map(([name, [weight]]) => ({ weight, arbitrary: fc.constant(name) })),
);
const stories = fc.array(fc.tuple(action, fc.nat(29)), { maxLength: 150, size: 'max' });

/** Races that random stories seldom reach. They run first, whatever the seed. */
const examples = [
  'expire 0, request 11, step 0, login 17, step 0, step 3, reload 0, reload 1',
  'logout 10, step 2, step 11',
  'revoke 0, request 0, void 0, expire 0, login 1, step 0, step 0, logout 0',
  'expire 0, request 0, login 1',
  'step 0, step 0, step 0, step 0, login 4, online 0, request 0, request 0, refresh 0, step 1, ' +
    'step 9, request 0, step 0, step 1, step 28, request 0, step 3, step 9, login 0, reload 0, ' +
    'fault 0, step 25, refresh 26, reload 16',
  'expire 0, login 4, step 0, step 0, refresh 4, reload 4, void 0, request 4',
  'expire 0, request 0, step 0, login 1, step 0, step 0, step 7, step 0, reload 0',
  'logout 2, step 20, step 2, reload 0, step 0, request 0, step 0, fault 28, step 8',
].map((story) => [story.split(', ').map((act) => [act.split(' ')[0], Number(act.split(' ')[1])])]);

for (const mode of MODES) {
  test(`keeps its promises in any order of events, with ${mode}`, async () => {
    const property = fc.asyncProperty(stories, async (story) => {
      const scene = new Scene(mode);
      await scene.start();
      for (const [name, n] of story) {
        await actions[name][1](scene, n);
        await microtasks();
      }
      await scene.finish();
    });
    await fc.assert(property, { seed, numRuns: runs, examples });
  });
}
