import assert from 'node:assert/strict';
import { microtasks, Page, TIMEOUT_MS, World } from '../world';
import { Oracle } from './oracle';
import { hasOnlyCookies, hasRefresh, usesCookies, type Setup } from './setup';
import { Site } from './site';
import { Tab } from './tab';
import { Worker } from './worker';

export const TABS = 3;

/** What an unused tab may send in an hour, even if the user's URL keeps failing. */
const MOST_QUIET_REQUESTS = 40;

/** Three tabs of an app with features, and what people and the server do to them. */
export class Scene {
  world = new World();
  site: Site;
  oracle: Oracle;
  tabs: Tab[] = [];
  #worker: Worker;
  #writes: (string | null)[] = [null];
  #loginsUnderWay = 0;
  #grantsBeforeLogins = 0;
  /** Set from a logout until the next login: the session that has to stay ended. */
  #lastLogout?: { grant; person?: string };

  constructor(readonly setup: Setup) {
    this.site = new Site(this.world, setup);
    this.oracle = new Oracle(this.site);
    this.#worker = new Worker(this.site);
  }

  async start() {
    this.#load(0);
    this.login(0, 'alice');
    await this.rest();
    for (let tab = 1; tab < TABS; tab++) this.#load(tab);
    await this.rest();
  }

  async rest() {
    await microtasks();
    await this.world.drain();
  }

  /** Lets time pass with a network that answers. */
  async pass(ms: number, stepMs = 2000) {
    for (let passed = 0; passed < ms; passed += stepMs) {
      await this.rest();
      await this.world.pass(stepMs);
    }
    await this.rest();
  }

  /** A page takes longer to go away than its messages and its ledger writes take to arrive. */
  async reload(tab: number, url = '/') {
    await this.world.drain((step) => step.sender === this.tabs[tab].page);
    this.#load(tab, url);
  }

  async restartBrowser() {
    await this.world.drain((step) => !step.fail);
    this.tabs.forEach(({ page }) => page.close());
    if (this.world.marks.size) this.#noteLogout();
    this.world.marks.clear();
    const { grant } = this.site.cookie ?? {};
    if (grant && this.setup.framework === 'devise') grant.ignoresLogout = true;
    for (let tab = 0; tab < TABS; tab++) this.#load(tab);
  }

  login(tab: number, person: string, { password = 'right', persist = true } = {}) {
    const { app, page } = this.tabs[tab];
    this.input(tab);
    this.oracle.spared.clear();
    this.#lastLogout = undefined;
    // A login joins an equal one that is under way.
    if (!this.#loginsUnderWay++) this.#grantsBeforeLogins = this.site.grants.length;
    const grantsBefore = this.#grantsBeforeLogins;
    void this.oracle.track(page, app.login({ person, password }, { persist })).then((hasPassed) => {
      this.#loginsUnderWay--;
      if (!hasPassed) return;
      // A session that another site began meanwhile cannot be told from this login's.
      const isBegun = this.site.grants.slice(grantsBefore).some((grant) => {
        return grant.cameFromOutside || (grant.person === person && password === 'right');
      });
      const couldTell = this.setup.framework !== 'passport' || this.setup.findSession;
      this.oracle.expect(isBegun || !couldTell, `A login of ${person} passed, with no session.`);
    });
  }

  logout(tab: number) {
    const { app, page, person } = this.tabs[tab];
    const grant = this.oracle.grantOf(this.tabs[tab]);
    // A tab that is behind logs out a session that has been replaced already.
    const isAgreed = this.tabs.every((each) => each.app.sessionId() === app.sessionId());
    const isCertain = isAgreed && app.status() === 'signed-in' && !this.#loginsUnderWay;
    const isKnown = usesCookies(this.setup) ? this.site.cookie?.grant.person === person : true;
    this.#noteLogout();
    this.#lastLogout = isCertain && isKnown ? { grant, person } : undefined;
    void this.oracle.track(page, app.logout());
    this.oracle.expect(!app.user() && app.status() !== 'signed-in', 'A logout did not clear.');
  }

  input(tab: number) {
    if (this.tabs[tab].app.input()) this.oracle.lastInputAt = this.world.now;
  }

  /** The server signs somebody in by itself, as at the end of a social login. That takes a while. */
  async arrive(person: string, callbackTab?: number) {
    if (!usesCookies(this.setup)) return;
    await this.rest();
    await this.world.pass(1000);
    await this.rest();
    this.site.cookie = this.site.begin(person, true);
    this.oracle.loginTimes.set(this.site.cookie.grant, this.world.now);
    const earlier = this.#lastLogout?.person;
    if (earlier && earlier !== person) this.oracle.spared.add(this.site.cookie.grant);
    this.#lastLogout = undefined;
    const canAsk = this.setup.user !== 'none' || hasRefresh(this.setup);
    if (callbackTab !== undefined && canAsk) await this.reload(callbackTab, '/callback');
  }

  /** New tokens are on their way, so no logout is sure to be the last word. */
  countAsLogin(underWay: Promise<unknown>) {
    this.#lastLogout = undefined;
    this.#loginsUnderWay++;
    void underWay.then(() => this.#loginsUnderWay--);
  }

  /** A step-up passes only if somebody has given a password, here or at another site. */
  askForLogin(tab: number) {
    const { app, page } = this.tabs[tab];
    // A login that this tab has yet to hear of, or to check, counts too.
    const isAgreed = this.tabs.every((each) => each.app.sessionId() === app.sessionId());
    const isQuiet =
      isAgreed && !this.#loginsUnderWay && !this.world.steps.length && app.isSettled();
    const grantsBefore = this.site.grants.length;
    const check = (isConfirmed) => {
      const hasLogin = !isQuiet || this.site.grants.length > grantsBefore;
      this.oracle.expect(!isConfirmed || hasLogin, 'A step-up passed with no login.');
    };
    void this.oracle.track(page, app.askForLogin().then(check));
  }

  setUser(tab: number, nickname: number) {
    const { app } = this.tabs[tab];
    if (app.user()) app.setUser({ ...app.user(), nickname });
  }

  dropSessions() {
    this.site.grants.forEach((grant) => (grant.isLive = false));
    this.site.changeCsrf();
  }

  async finish() {
    const { oracle, site } = this;
    await this.pass(TIMEOUT_MS * 8);
    oracle.checkSettledWithin(TIMEOUT_MS * 8);
    const countBefore = site.requestCount;
    if (!this.setup.idle) await this.pass(3_600_000, 60_000);
    const quietCount = site.requestCount - countBefore;
    oracle.expect(quietCount <= MOST_QUIET_REQUESTS * TABS, `Quiet tabs sent ${quietCount} calls.`);

    oracle.checkSettledWithin(TIMEOUT_MS * 8);

    site.userUrl = 'up';
    site.refusesLogouts = false;
    for (const tab of this.tabs) tab.page.signal('online');
    await this.pass(TIMEOUT_MS * 4);
    if (!usesCookies(this.setup)) this.#checkUsers({ isReloaded: false });
    if (this.setup.mode === 'stored tokens') {
      // The refresh token has to be the same person's as the access token.
      site.voidAccessTokens();
      void this.tabs[0].request('api');
      await this.pass(TIMEOUT_MS);
      this.#checkUsers({ isReloaded: false });
    }
    this.tabs.forEach((_, tab) => this.input(tab));
    for (let tab = 0; tab < TABS; tab++) {
      await this.reload(tab);
      await this.rest();
      void this.tabs[tab].request('api');
      await this.pass(TIMEOUT_MS);
    }
    this.#checkUsers({ isReloaded: true });
    this.#checkOutcome();
    assert.deepEqual(oracle.violations, []);
  }

  #checkUsers({ isReloaded }) {
    for (const tab of this.tabs) {
      const grant = this.oracle.grantOf(tab);
      if (tab.app.status() !== 'signed-in' || this.setup.user === 'none') continue;
      if (grant?.isSilent && !grant.wasRefreshedByApp && !isReloaded) continue;
      this.oracle.expect(
        !grant?.isLive || tab.person === grant.person,
        `user() is ${tab.person}, but requests go as ${grant?.person}.`,
      );
    }
  }

  #checkOutcome() {
    const { oracle, site } = this;
    const statuses = new Set(this.tabs.map(({ app }) => app.status()));
    oracle.expect(statuses.size === 1 && !statuses.has('restoring'), 'Tabs disagree.');
    for (const tab of this.tabs.filter(({ app }) => app.status() === 'signed-in')) {
      const grant = oracle.grantOf(tab);
      oracle.expect(!this.#lastLogout, 'A session came back after its logout.');
      oracle.expect(grant?.isLive, 'A session that the server has dropped stays.');
      oracle.expect(tab.draft || !tab.wantsGuardedPage, 'The guarded page is blank.');
      if (!grant || this.setup.user === 'none') continue;
      const roles = [tab.app.roles(), site.rolesOf(grant.person)].map(String);
      oracle.expect(roles[0] === roles[1], `roles() are ${roles[0]}, and not ${roles[1]}.`);
    }
    const { grant } = this.#lastLogout ?? {};
    const isCookieLeft = usesCookies(this.setup) && grant?.isLive && site.cookie?.grant === grant;
    oracle.expect(!isCookieLeft, 'The server never took the logout.');
    if (this.setup.findSession && hasOnlyCookies(this.setup) && site.cookie?.grant.isLive) {
      oracle.expect(statuses.has('signed-in'), 'A session was not found.');
    }
  }

  #noteLogout() {
    this.oracle.spared.clear();
    this.site.grants.forEach((grant) => this.oracle.loggedOut.add(grant));
  }

  #load(tab: number, url = '/') {
    this.tabs[tab]?.page.close();
    const page = new Page(this.world, this.#writes, this.setup.isStorageSilent);
    // The last tab is on a public page.
    this.tabs[tab] = new Tab(page, this.site, this.oracle, tab < TABS - 1, {
      url,
      worker: this.#worker,
    });
  }
}
