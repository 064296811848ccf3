import { Subject } from 'rxjs';
import { TIMEOUT_MS, type Page } from '../world';
import { openApp } from './app';
import type { Oracle } from './oracle';
import type { Grant, Site } from './site';

/** One load of the app, doing what apps do: a guard, a page with a draft, and data that it loads. */
export class Tab {
  readonly app: ReturnType<typeof openApp>;
  /** The guarded page on screen: whose it is, and the session that it was last shown for. */
  draft?: { person?: string; viewer: any };
  /** Whose data the cached query holds. */
  cached?: Grant;
  #cachedFor?: string;
  /** A reset drops the queries that are under way. */
  #resets = 0;
  #isGuardRunning = false;
  #lastUser: unknown = null;
  #lastStatus = 'restoring';

  constructor(
    readonly page: Page,
    readonly site: Site,
    readonly oracle: Oracle,
    readonly wantsGuardedPage: boolean,
    { url, worker },
  ) {
    this.app = openApp(page, site, {
      url,
      worker,
      guardedPage: { isOpen: () => !!this.draft, navigations: new Subject() },
      withinMs: TIMEOUT_MS * 3,
    });
    this.app.updates.subscribe(() => {
      this.#watchStatus();
      if (site.setup.hasCache) this.#resetCache();
      // Effects and the router react a little later.
      queueMicrotask(() => page.isOpen && this.#render());
    });
    this.app.start();
    oracle.track(page, this.app.whenReady());
  }

  get person(): string | undefined {
    return this.app.user()?.person;
  }

  request(url: string, method = 'GET') {
    const intended = method === 'GET' ? undefined : (this.draft?.person ?? this.person);
    return this.oracle.track(this.page, this.app.request({ url, method, body: { intended } }));
  }

  #watchStatus() {
    const status = this.app.status();
    if (status === 'signed-out' && this.#lastStatus === 'signed-in') this.oracle.checkEnd(this);
    this.#lastStatus = status;
    // A real change, even if the next login comes before the page is rendered.
    if (status === 'signed-out') this.#lastUser = null;
    if (status === 'signed-in') this.oracle.noteShown(this);
  }

  /** As Apollo's cache is: emptied when the user changes, after which its query is fetched again. */
  #resetCache() {
    const id = this.app.userSessionId();
    if (id === this.#cachedFor) return;
    this.#cachedFor = id;
    this.cached = undefined;
    const resets = ++this.#resets;
    const refetch = async () => {
      const { status, body } = await this.app.request({ url: 'api', method: 'GET' });
      if (resets !== this.#resets || status !== 200 || !body.person) return;
      this.cached = body;
      this.oracle.checkCache(this);
    };
    queueMicrotask(() => void this.oracle.track(this.page, refetch()));
  }

  #render() {
    const { app, draft } = this;
    if (draft && !app.isStillFor(draft.viewer)) {
      this.draft = undefined;
      this.oracle.checkWipe(this, draft.person);
    } else if (draft) {
      this.oracle.checkKept(this, draft.person);
      this.draft = { person: draft.person ?? this.person, viewer: app.viewer() };
    }
    if (!this.draft && this.wantsGuardedPage && app.status() === 'signed-in') this.#guard();

    // A resource that depends on the user, and whose endpoint turns everybody down.
    const user = app.user();
    if (user === this.#lastUser) return;
    this.oracle.checkChange(this.#lastUser, user);
    this.#lastUser = user;
    if (user) void this.request('forbidden');
  }

  #guard() {
    if (this.#isGuardRunning) return;
    this.#isGuardRunning = true;
    void this.oracle.track(this.page, this.app.guard()).then(() => {
      this.#isGuardRunning = false;
      const viewer = this.app.viewer();
      if (viewer) this.draft = { person: this.person, viewer };
    });
  }
}
