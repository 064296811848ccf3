import { TIMEOUT_MS, type Page } from '../world';
import { OddAnswers } from './odd-answers';
import { hasOnlyCookies, IDLE_MS, usesCookies } from './setup';
import type { Call, Grant, Key, Site } from './site';
import type { Tab } from './tab';

/** The library's promise as an app sees it, checked as a story goes on. */
export class Oracle {
  violations: string[] = [];
  #unsettled = new Set<{ page: Page; since: number }>();
  lastInputAt: number;
  readonly #oddAnswers = new OddAnswers();
  /** The grants that there were at a logout, or when the browser closed on an unremembered one. */
  loggedOut = new Set<Grant>();
  /** A later person's, which no earlier logout may end. */
  spared = new Set<Grant>();
  /** What the server has told each page of whose a grant is. */
  #told = new Map<Page, Set<Grant>>();
  /** When the login of each grant was answered. */
  loginTimes = new Map<Grant, number>();
  /** The grant that each session began with. */
  #firstGrants = new Map<string | undefined, Grant | undefined>();
  #shown = new Map<Tab, { session: string; grant?: Grant }>();

  constructor(readonly site: Site) {
    this.lastInputAt = site.world.now;
    site.onSend = (page, call, key) => this.#checkCall(page, call, key);
    site.onReply = (page, { url }, status, key) => {
      if (url === 'me') this.#oddAnswers.note(page, status, key?.grant);
      if (url === 'me' && status === 200 && key?.grant.isLive && site.userUrl === 'up') {
        this.#tell(page, key.grant);
      }
      if (url === 'login' && key && !this.loginTimes.has(key.grant)) {
        this.loginTimes.set(key.grant, site.world.now);
        this.#tell(page, key.grant);
      }
    };
  }

  expect(holds: unknown, violation: string) {
    if (!holds) this.violations.push(violation);
  }

  /** Resolves with whether `promise` did. It must settle, and fail only with an `AuthError`. */
  track(page: Page, promise: Promise<unknown>): Promise<boolean> {
    const entry = { page, since: this.site.world.now };
    this.#unsettled.add(entry);
    return promise
      .then(
        () => true,
        (error) => (this.expect(error.name === 'AuthError', error.stack), false),
      )
      .finally(() => this.#unsettled.delete(entry));
  }

  checkSettledWithin(limitMs: number) {
    const isStuck = ({ page, since }) => page.isOpen && this.site.world.now - since >= limitMs;
    this.expect(![...this.#unsettled].some(isStuck), 'A call never settled.');
  }

  /** The grant that the tab's requests go with. */
  grantOf(tab: Tab): Grant | undefined {
    const { site } = this;
    return (hasOnlyCookies(site.setup) ? site.cookie : site.keyOf(tab.app.token()))?.grant;
  }

  noteShown(tab: Tab) {
    const session = tab.app.sessionId();
    if (!this.#firstGrants.has(session)) this.#firstGrants.set(session, this.grantOf(tab));
    // A cookie that has come since is not this session's, also for a tab that has just loaded.
    const grant = hasOnlyCookies(this.site.setup)
      ? this.#firstGrants.get(session)
      : this.grantOf(tab);
    this.#shown.set(tab, { session, grant });
  }

  checkEnd(tab: Tab) {
    const { site } = this;
    const reason = tab.app.reason();
    const { grant } = this.#shown.get(tab)!;
    if (reason === 'idle') {
      // The logout that follows is this session's own.
      this.spared.delete(grant!);
      return this.expect(
        site.world.now - this.lastInputAt >= IDLE_MS,
        'An idle logout came early.',
      );
    }
    if (reason === 'logout') return this.expect(this.loggedOut.size, 'Nobody had logged out.');
    // A later login takes the place of a session, and may be the one that was refused.
    const sinceShown = site.grants.filter((each) => !this.#isEarlier(each, grant!));
    const isDropped = sinceShown.some(({ isLive }) => !isLive);
    // Such a grant has no refresh token, or else the same person's from an earlier grant.
    const hasLostToken = site.voidCount || site.grants.some(({ isLive }) => !isLive);
    const hasRunOut = hasLostToken && sinceShown.some((each) => each.hasNoRefreshToken);
    const isCookieGone = usesCookies(site.setup) && site.cookie?.grant !== grant;
    const isMisleading =
      site.hasVoidedRefresh || sinceShown.some((each) => this.#oddAnswers.haveRefused(each));
    const hasCause =
      !grant || isDropped || hasRunOut || isCookieGone || isMisleading || this.#cannotRenew();
    this.expect(hasCause, `A session that the server honours was ended (${reason}).`);
  }

  /** The page of `person` has been thrown away. */
  checkWipe(tab: Tab, person?: string) {
    const { site } = this;
    const [, ...laterLogins] = this.loginTimes.values();
    const isOutOfTime =
      laterLogins.some((at) => site.world.now - at >= TIMEOUT_MS) || tab.app.hasPromptJustRunOut();
    const isSamePerson = site.grants.every((grant) => grant.person === person && grant.isLive);
    const isNeedless =
      tab.app.status() === 'signed-in' &&
      isSamePerson &&
      !site.hasLostCookie &&
      !this.loggedOut.size;
    this.expect(
      !isNeedless || isOutOfTime || site.voidCount,
      "A draft was wiped at its own user's login.",
    );
  }

  checkCache(tab: Tab) {
    const hasLoggedOut = ['logout', 'idle'].includes(tab.app.reason()!);
    const isLastUsers = tab.cached === this.#firstGrants.get(this.#shown.get(tab)?.session);
    this.expect(!hasLoggedOut || !isLastUsers, "A visitor's cache holds the last user's data.");
  }

  checkKept(tab: Tab, person?: string) {
    const isOwn = !person || !tab.person || person === tab.person;
    this.expect(isOwn, `The page of ${person} stayed for ${tab.person}.`);
  }

  checkChange(before: unknown, after: unknown) {
    this.expect(JSON.stringify(before) !== JSON.stringify(after), 'user() fired with no change.');
  }

  #tell(page: Page, grant: Grant) {
    this.#told.set(page, (this.#told.get(page) ?? new Set()).add(grant));
  }

  /** Of two logins that overlap, the one that is answered last wins, whichever was served first. */
  #isEarlier(grant: Grant, than: Grant) {
    const { grants } = this.site;
    const wasAnsweredLater = this.loginTimes.get(grant)! > this.loginTimes.get(than)!;
    return grants.indexOf(grant) < grants.indexOf(than) && !wasAnsweredLater;
  }

  /** Whether a token that the server turns down is the end, as nothing can replace it. */
  #cannotRenew() {
    const { mode, user } = this.site.setup;
    return mode === 'a token with no refresh' && user === 'none';
  }

  #checkCall(page: Page, { url, body }: Call, key?: Key) {
    if (!key?.grant.isLive) return;
    const { grant } = key;
    if (url === 'refresh' && this.site.setup.mode === 'stored tokens') {
      this.expect(!key.isSpent, 'A spent refresh token was sent again.');
    }
    if (url === 'logout') {
      this.expect(
        !this.spared.has(grant) || this.#oddAnswers.haveHidden(grant, page),
        "An earlier logout ended a later person's session.",
      );
    }
    if (!body?.intended || body.intended === grant.person) return;
    // The browser attaches whichever cookie it has, and a refresh in the background does not ask for
    // the user. In those two cases a page has to have heard whose the credentials are.
    const comesUnannounced = hasOnlyCookies(this.site.setup) || grant.isSilent;
    const couldKnow = !comesUnannounced || this.#told.get(page)?.has(grant);
    this.expect(!couldKnow, `A write of ${body.intended} went as ${grant.person}.`);
  }
}
