import type { Scene } from './scene';
import { hasRefresh, usesCookies } from './setup';
import type { Grant, Key } from './site';
import type { Tab } from './tab';

// The ways in which an app with stored tokens gets new ones, other than by a login.

const inTenant = ({ person }: Grant, tenant: number) => `${person.split('@')[0]}@${tenant}`;

/** The tab and its grant, if it shows a user who can be given tokens. */
function signedIn(scene: Scene, index: number): [Tab, Grant] | [] {
  const tab = scene.tabs[index];
  const grant = scene.oracle.grantOf(tab);
  return !usesCookies(scene.setup) && tab.person && grant?.isLive ? [tab, grant] : [];
}

function update(scene: Scene, { app, page }: Tab, key: Key, { isAccessOnly = false } = {}) {
  const { oracle, site } = scene;
  const { accessToken, refreshToken } = site.tokensFor(key);
  const tokens =
    isAccessOnly || !hasRefresh(site.setup) ? { accessToken } : { accessToken, refreshToken };
  const writesBefore = page.writes.length;
  const checkStore = () => {
    const written = page.writes.slice(writesBefore);
    const isStored = written.some((text) => text?.includes(`"${accessToken}"`));
    oracle.expect(isStored, 'updateTokens() resolved before the tokens were stored.');
  };
  const checkFailure = (error) => {
    const isLoggedOut = oracle.loggedOut.size || app.reason() === 'idle';
    const hasRunOut = site.voidCount && key.grant.hasNoRefreshToken;
    // Earlier tokens have turned out to be another person's. The call has lost to that change of
    // session, and is not meant for the next one, whatever becomes of it.
    const records = page.writes.map((text) => JSON.parse(text ?? '{}'));
    const isOvertaken = records.some(
      ({ id, replaces, accessToken: firstToken }, index) =>
        replaces &&
        firstToken !== accessToken &&
        index >= writesBefore &&
        index === records.findIndex((each) => each.id === id),
    );
    const isExcused =
      isLoggedOut || isOvertaken || !key.grant.isLive || hasRunOut || site.hasVoidedRefresh;
    oracle.expect(
      error.code !== 'session-expired' || isExcused,
      'updateTokens() lost to a refusal.',
    );
    throw error;
  };
  scene.countAsLogin(oracle.track(page, app.updateTokens(tokens).then(checkStore, checkFailure)));
}

export function changeTenant(scene: Scene, index: number, tenant: number) {
  const [tab, grant] = signedIn(scene, index);
  if (tab) update(scene, tab, scene.site.begin(inTenant(grant!, tenant), true));
}

/** The server revokes the old tokens, and gives new ones. */
export function changePassword(scene: Scene, index: number) {
  const [tab, grant] = signedIn(scene, index);
  if (!tab) return;
  grant!.isLive = false;
  update(scene, tab, scene.site.begin(grant!.person, true));
}

export function renewAccessToken(scene: Scene, index: number) {
  const [tab, grant] = signedIn(scene, index);
  if (!tab) return;
  // A tenant that the app does not show yet is another person, who gets none of the old tokens.
  grant!.hasNoRefreshToken ||= grant!.isSilent || tab.person !== grant!.person;
  update(scene, tab, scene.site.reissue(grant!), { isAccessOnly: true });
}

export function viewAs(scene: Scene, index: number, person: string) {
  const [tab] = signedIn(scene, index);
  if (!tab) return;
  const key = scene.site.begin(person, true);
  key.grant.hasNoRefreshToken = true;
  update(scene, tab, key, { isAccessOnly: true });
}

/** The server moves the user to another tenant, and the app calls `refresh()`. */
export function switchTenant(scene: Scene, index: number, tenant: number) {
  const [tab, grant] = signedIn(scene, index);
  if (!tab || !hasRefresh(scene.setup) || grant!.hasNoRefreshToken || grant!.movedTo) return;
  const { oracle, site } = scene;
  const moved = (grant!.movedTo = site.begin(inTenant(grant!, tenant), true).grant);
  moved.isSilent = true;
  const check = () => (moved.wasRefreshedByApp = oracle.grantOf(tab) === moved);
  scene.countAsLogin(oracle.track(tab.page, tab.app.refresh().then(check)));
}
