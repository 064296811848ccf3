import { TIMEOUT_MS } from '../world';
import type { Scene } from './scene';
import { usesCookies } from './setup';

// The ways in which a user who is in the app gets a new cookie through another site.

/** Lets the tabs come to rest. Resolves with whether they have, and the server can be asked. */
async function isCalm({ world, site, setup }: Scene) {
  await world.drain();
  const isLocked = [...world.locks.values()].some((queue) => queue.length);
  return usesCookies(setup) && setup.user !== 'none' && site.userUrl === 'up' && !isLocked;
}

/** The user links an account, and comes back through `callbackRoute`. */
export async function linkAccount(scene: Scene, index: number) {
  if (!(await isCalm(scene))) return;
  const { person, app: before } = scene.tabs[index];
  if (!person) return;
  await scene.arrive(person);
  const wasUnremembered = before.isSettled() && before.endsWithBrowser();
  await scene.reload(index, '/callback');
  await scene.rest();
  const { app } = scene.tabs[index];
  const isRemembered = app.isSettled() && !app.endsWithBrowser();
  scene.oracle.expect(!wasUnremembered || !isRemembered, 'persist: false was lost at a callback.');
}

/** The session is dropped. If a dialog asks for a login, the user signs in through a pop-up. */
export async function usePopUp(scene: Scene, index: number) {
  if (!scene.setup.reauthentication || !(await isCalm(scene))) return;
  const tab = scene.tabs[index];
  const { app, person, page } = tab;
  // The dialog would stay for that earlier login, until the server has said whose it is.
  if (!person || app.isCheckingLogin()) return;
  scene.dropSessions();
  void tab.request('api', 'POST');
  await scene.arrive(person);
  if (!(await isCalm(scene)) || !app.isLoginNeeded()) return;
  let isDone = false;
  void scene.oracle.track(page, app.reloadUser()).then(() => (isDone = true));
  await scene.rest();
  // If a reload has cut off a refresh, `reloadUser()` first waits for that refresh's cookie.
  for (let waitedMs = 0; !isDone && waitedMs < TIMEOUT_MS; waitedMs += 1000) {
    await scene.world.pass(1000);
    await scene.rest();
  }
  scene.oracle.expect(!app.isLoginNeeded(), 'The dialog stayed after a login in a pop-up.');
}
