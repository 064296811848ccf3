import { test } from 'node:test';
import * as fc from 'fast-check';
import { refreshForApp } from '../src/core/flows/app-refresh';
import { Scene, TABS } from './scene';
import { LIFETIME_MS } from './server';
import { parseStory, play, runOptions, storiesOf, type Actions, type Story } from './stories';
import { MODES } from './world';

const actions: Actions<Scene> = {
  step: [14, (scene, n) => scene.world.step(n)],
  fault: [1, (scene, n) => scene.world.step(n, true)],
  request: [5, (scene, n) => scene.request(n % TABS, n % 2 === 0)],
  refresh: [2, (scene, n) => scene.track(n % TABS, refreshForApp(scene.tabs[n % TABS].session))],
  cancel: [1, (scene, n) => scene.open[n % scene.open.length]?.cancel?.()],
  login: [2, (scene, n) => scene.login(n % TABS, n % 2 ? 'alice' : 'bob')],
  logout: [1, (scene, n) => scene.logout(n % TABS)],
  reload: [1, (scene, n) => scene.reload(n % TABS)],
  online: [1, (scene, n) => scene.tabs[n % TABS].page.signal('online')],
  void: [1, (scene) => scene.server.voidAccessTokens()],
  revoke: [1, (scene) => scene.server.families.forEach((each) => (each.isRevoked = true))],
  wait: [1, (scene, n) => scene.world.pass(n * 500)],
  expire: [1, (scene) => scene.world.drain().then(() => scene.world.pass(LIFETIME_MS))],
};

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
  'logout 0, expire 0, request 0, request 0, login 0, fault 0, request 0, request 0, step 0, ' +
    'fault 21, fault 1, step 0, step 10, request 0, step 0, step 15, step 1, step 1, request 0, ' +
    'logout 11, wait 0, step 3, step 22, step 0, step 1, reload 0, reload 4, step 1',
].map((story): [Story] => [parseStory(story)]);

for (const mode of MODES) {
  test(`keeps its promises in any order of events, with ${mode}`, async () => {
    const property = fc.asyncProperty(storiesOf(actions, 150), (story) =>
      play(new Scene(mode), actions, story),
    );
    await fc.assert(property, { ...runOptions(400), examples });
  });
}
