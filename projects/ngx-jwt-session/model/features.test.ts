// Angular's HTTP classes need it outside a build.
import '@angular/compiler';
import { test } from 'node:test';
import * as fc from 'fast-check';
import { linkAccount, usePopUp } from './features/other-sites';
import { Scene, TABS } from './features/scene';
import { IDLE_MS, MODES, setups, usesCookies } from './features/setup';
import * as tokens from './features/token-changes';
import { parseStory, play, runOptions, storiesOf, type Actions, type Story } from './stories';

const person = (n: number) => (n % 4 ? 'alice' : 'bob');

const actions: Actions<Scene> = {
  step: [20, (scene, n) => scene.world.step(n)],
  fault: [2, (scene, n) => scene.world.step(n, true)],
  rest: [4, (scene) => scene.rest()],
  wait: [2, (scene, n) => scene.world.pass(n * 500)],
  leaveAlone: [1, (scene, n) => scene.rest().then(() => scene.world.pass((IDLE_MS * n) / 25))],
  // No request times out meanwhile, so 404s from the user's URL can add up to a refusal.
  stayOpen: [1, (scene, n) => scene.pass(n * 25_000)],

  read: [2, (scene, n) => void scene.tabs[n % TABS].request('api')],
  write: [5, (scene, n) => void scene.tabs[n % TABS].request('api', 'POST')],
  login: [3, (scene, n) => scene.login(n % TABS, person(n), { persist: n % 5 > 0 })],
  wrongPassword: [1, (scene, n) => scene.login(n % TABS, person(n), { password: 'wrong' })],
  logout: [1, (scene, n) => scene.logout(n % TABS)],
  reloadUser: [
    1,
    ({ oracle, tabs }, n) =>
      void oracle.track(tabs[n % TABS].page, tabs[n % TABS].app.reloadUser()),
  ],
  askForLogin: [1, (scene, n) => scene.askForLogin(n % TABS)],
  setUser: [1, (scene, n) => scene.setUser(n % TABS, n)],
  changeTenant: [1, (scene, n) => tokens.changeTenant(scene, n % TABS, n % 2)],
  switchTenant: [1, (scene, n) => tokens.switchTenant(scene, n % TABS, n % 2)],
  changePassword: [1, (scene, n) => tokens.changePassword(scene, n % TABS)],
  renewAccessToken: [1, (scene, n) => tokens.renewAccessToken(scene, n % TABS)],
  viewAs: [1, (scene, n) => tokens.viewAs(scene, n % TABS, person(n * 2))],
  input: [1, (scene, n) => scene.input(n % TABS)],
  reload: [2, (scene, n) => scene.reload(n % TABS)],
  restartBrowser: [1, (scene) => scene.restartBrowser()],
  online: [1, (scene, n) => scene.tabs[n % TABS].page.signal('online')],

  replaceCookie: [1, (scene, n) => scene.arrive(person(n * 2))],
  comeToCallback: [1, (scene, n) => scene.arrive(person(n * 2), n % TABS)],
  cancelCallback: [
    1,
    (scene, n) =>
      usesCookies(scene.setup) && scene.reload(n % TABS, '/callback?error=access_denied'),
  ],
  linkAccount: [1, (scene, n) => linkAccount(scene, n % TABS)],
  usePopUp: [1, (scene, n) => usePopUp(scene, n % TABS)],
  dropCookie: [1, ({ site }) => site.dropCookie()],
  dropSessions: [1, (scene) => scene.dropSessions()],
  voidAccessTokens: [
    1,
    ({ site }) => site.setup.mode.includes('no refresh') || site.voidAccessTokens(),
  ],
  changeCsrf: [1, ({ site }) => site.changeCsrf()],
  changeRoles: [1, ({ site }, n) => (site.roles[person(n)] = ['user', `role-${n}`])],
  userUrl: [
    2,
    ({ site }, n) => (site.userUrl = (['down', 'odd', 'hanging'] as const)[n % 7] ?? 'up'),
  ],
  refuseLogouts: [1, ({ site }, n) => (site.refusesLogouts = n % 2 === 0)],
};

/** Stories that once broke a promise, and are too rare for a short run to find. */
const examples = (
  [
    [
      { mode: 'stored tokens', user: 'url and load' },
      'reloadUser 27, changeTenant 24, wait 6, fault 23',
    ],
    [
      { mode: 'tokens in cookies', user: 'url' },
      'refuseLogouts 16, reload 20, logout 15, reload 10, step 22',
    ],
    [
      { mode: 'a server session', framework: 'laravel', user: 'url' },
      'replaceCookie 2, login 11, wait 10, step 4, step 16, write 2, wait 21',
    ],
    [
      { mode: 'a server session', framework: 'django', user: 'url' },
      'login 0, replaceCookie 13, reloadUser 10, write 10',
    ],
    [{ mode: 'stored tokens', user: 'url' }, 'switchTenant 0, renewAccessToken 0'],
    [
      { mode: 'stored tokens', user: 'url', durableRefresh: true, isStorageSlow: true },
      'switchTenant 0, wait 0, login 7',
    ],
    [
      { mode: 'a token with no refresh', user: 'url', isStorageSlow: true, hasCache: true },
      'rest 0',
    ],
    [
      { mode: 'stored tokens', user: 'url', isStorageSlow: true },
      'changeTenant 0, rest 0, write 0, viewAs 5, step 0, step 0, step 0, step 0, login 17, ' +
        'step 0, reloadUser 0, step 4',
    ],
    [
      { mode: 'tokens in cookies', user: 'url', isStorageSlow: true, hasCache: true },
      'login 0, step 0, step 0, step 0, logout 0, reload 0, logout 0, online 1',
    ],
    [{ mode: 'a refresh cookie', user: 'url' }, 'reload 0, reload 0, logout 10, replaceCookie 0'],
    [
      { mode: 'stored tokens', user: 'url', isStorageSlow: true },
      'changePassword 1, voidAccessTokens 0, step 0, setUser 0, reload 0',
    ],
    [
      { mode: 'a token with no refresh', user: 'url', isStorageSlow: true },
      'login 1, viewAs 0, changeTenant 0, dropSessions 0',
    ],
    [
      { mode: 'a server session', framework: 'devise', user: 'url', isStorageSlow: true },
      'replaceCookie 0, wrongPassword 2, wait 0, write 11',
    ],
    [
      { mode: 'a server session', user: 'url', isStorageSlow: true },
      'logout 0, comeToCallback 0, cancelCallback 0',
    ],
    [
      { mode: 'tokens in cookies', user: 'url', isStorageSlow: true, hasCache: true },
      'logout 0, comeToCallback 0, wait 0, online 4',
    ],
    [
      {
        mode: 'stored tokens',
        user: 'url',
        isStorageSilent: true,
        durableRefresh: true,
        isStorageSlow: true,
      },
      'login 17, changeTenant 25, changeTenant 4, reload 0, switchTenant 10',
    ],
    [
      { mode: 'stored tokens', user: 'url', isStorageSlow: true },
      'renewAccessToken 0, step 0, changePassword 1, voidAccessTokens 0',
    ],
    [
      { mode: 'stored tokens', user: 'url', durableRefresh: true, isStorageSlow: true },
      'setUser 2, step 14, step 21, step 5, step 2, step 14, write 0, step 7, login 0, ' +
        'step 3, changeTenant 4, step 15, reload 26, reloadUser 0, login 4, step 29, step 19, ' +
        'step 20, switchTenant 0, step 1, step 2, step 9',
    ],
    [
      {
        mode: 'a server session',
        framework: 'passport',
        isStorageSilent: true,
        user: 'url',
        reauthentication: true,
        isStorageSlow: true,
      },
      'usePopUp 20, wrongPassword 22, login 0, write 0',
    ],
    [
      { mode: 'a server session', framework: 'django', user: 'url' },
      'replaceCookie 0, reloadUser 0, step 0, userUrl 0, login 10, rest 0, write 4',
    ],
    [
      { mode: 'tokens in cookies', user: 'url' },
      'comeToCallback 0, write 10, login 4, refuseLogouts 0, wait 21, dropSessions 0, wrongPassword 25',
    ],
    [
      { mode: 'a refresh cookie', user: 'url' },
      'login 0, userUrl 0, replaceCookie 0, userUrl 3, write 19, replaceCookie 3, reload 0',
    ],
    [
      { mode: 'stored tokens', user: 'url', isStorageSilent: true, isStorageSlow: true },
      'viewAs 0, wait 23, step 7, changeTenant 0, step 0, step 0, step 9, voidAccessTokens 0',
    ],
    [
      { mode: 'stored tokens', user: 'url' },
      'voidAccessTokens 0, write 0, step 0, step 0, switchTenant 10, viewAs 9',
    ],
    [
      { mode: 'stored tokens', user: 'url' },
      'voidAccessTokens 3, write 12, step 1, step 27, switchTenant 14, viewAs 13, viewAs 21',
    ],
    [
      { mode: 'a server session', user: 'url', reauthentication: true },
      'askForLogin 0, userUrl 9, wait 20, login 13',
    ],
    [{ mode: 'stored tokens', user: 'url' }, 'viewAs 9, userUrl 1, stayOpen 20'],
    [
      { mode: 'a server session', framework: 'passport', user: 'url' },
      'logout 6, userUrl 1, replaceCookie 22, write 4',
    ],
  ] as const
).map(([setup, story]): [any, Story] => [{ framework: 'json', ...setup }, parseStory(story)]);

for (const mode of MODES) {
  test(`keeps its promises with any features together, with ${mode}`, async () => {
    const property = fc.asyncProperty(setups(mode), storiesOf(actions, 60), (setup, story) =>
      play(new Scene(setup), actions, story),
    );
    const ofMode = examples.filter(([setup]) => setup.mode === mode);
    await fc.assert(property, { ...runOptions(150), examples: ofMode });
  });
}
