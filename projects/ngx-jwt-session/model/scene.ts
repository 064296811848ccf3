import assert from 'node:assert/strict';
import { NEVER } from 'rxjs';
import { cookieSession } from '../src/backends/cookie-session';
import { SameUserCheck } from '../src/features/same-user/same-user-check';
import { LoginPrompt } from '../src/features/reauthentication/login-prompt';
import { restBackend } from '../src/backends/rest-backend';
import { lookAgainForLogins } from '../src/platform/custom-storage';
import { modeFor } from '../src/modes/choose';
import { Session } from '../src/core/session';
import { Server, type Family } from './server';
import { microtasks, Page, STORAGE_KEY, TIMEOUT_MS, World, type Mode } from './world';

export const TABS = 3;

/** Tabs with real sessions, and what must stay true of them. */
export class Scene {
  world = new World();
  server: Server;
  tabs: { page: Page; session: Session; left: Set<string> }[] = [];
  open: { page: Page; cancel?: () => void }[] = [];
  loggedOut = new Set<string>();
  /** Logouts that the server must hear of, unless a reload or a racing refresh comes between. */
  owed: [Family, generation: number][] = [];
  /** How many families there were at the latest logout. Any of them may have been its victim. */
  familiesAtLogout = 0;
  /** By the id of a session. With cookies only, its records have no token to tell it by. */
  families = new Map<string, Family | undefined>();

  constructor(readonly mode: Mode) {
    this.server = new Server(this.world, mode === 'refresh cookie' || mode === 'cookies only');
  }

  async start() {
    const writes = [null];
    this.load(0, writes);
    this.login(0, 'alice');
    await microtasks();
    await this.world.drain();
    for (let tab = 1; tab < TABS; tab++) {
      this.load(tab, this.mode === 'duplicated tabs' ? [...writes] : writes);
      await microtasks();
    }
  }

  load(tab: number, writes = this.tabs[tab].page.writes) {
    this.tabs[tab]?.page.close();
    const page = new Page(this.world, writes, this.mode === 'silent storage');
    const backend =
      this.mode === 'cookies only'
        ? cookieSession()
        : restBackend({ refreshCookie: this.server.usesCookie });
    const endpoints = { login: 'login', refresh: 'refresh', logout: 'logout' };
    const { mode, plugins } = modeFor(backend, endpoints);
    // The last tab is on a public page.
    const guardedPage = { isOpen: () => tab < TABS - 1, navigations: NEVER };
    const signingInAgain = [
      (built) => new SameUserCheck(built, guardedPage),
      (built) => new LoginPrompt(built, guardedPage, TIMEOUT_MS * 2, () => undefined),
    ];
    const noteFamily = ({ id }, { reply }: any) =>
      this.families.set(id, this.server.familyOf(reply.body.accessToken));
    const session = new Session(
      {
        backend,
        mode,
        baseUrl: () => 'https://app.test/',
        endpoints,
        storage: page.storage,
        storageKey: STORAGE_KEY,
        timeoutMs: TIMEOUT_MS,
        transport: ({ url, body }) => this.server.send(page, url, body),
        clock: page.clock,
        tabs: page.tabs,
        cookies: { get: () => undefined },
      },
      [
        ...plugins,
        () => ({ onLogin: noteFamily }),
        ...(page.isSilent ? [lookAgainForLogins] : []),
        ...(this.mode === 'signing in again' ? signingInAgain : []),
      ],
    );
    const left = new Set<string>();
    let shown;
    session.state.changes.subscribe(() => {
      const record = session.state.active?.record;
      this.expect(!left.has(record?.id ?? ''), 'A session came back after its logout.');
      if (!record && shown) this.checkEnd(shown, session.state.signOutReason);
      shown = session.state.active?.canAuthorize ? record : undefined;
      if (shown) this.familyOf(shown).order = shown.order;
    });
    this.tabs[tab] = { page, session, left };
    session.start();
  }

  /** A page takes longer to go away than its messages and its ledger writes take to arrive. */
  async reload(tab: number) {
    await this.world.drain((step) => step.sender === this.tabs[tab].page);
    this.owed = [];
    this.load(tab);
  }

  familyOf(record): Family {
    return (this.server.familyOf(record.accessToken) ?? this.families.get(record.id))!;
  }

  checkEnd(record, reason) {
    const family = this.familyOf(record);
    const newest = `${this.server.families.indexOf(family)}.${family.received}`;
    // A duplicated tab that missed a refresh has only a spent token once the others have moved on.
    const isOrphan =
      this.mode === 'duplicated tabs' &&
      [record, ...this.tabs.map(({ session }) => session.state.active?.record)].every(
        (each) => each?.refreshToken !== newest,
      );
    const index = this.server.families.indexOf(family);
    // With one cookie for all, a later login takes the place of a session even if its reply is lost.
    const isDisplaced = this.server.usesCookie && index < this.server.families.length - 1;
    // A tab may first see the login that replaced its session when that has been refused.
    const isReplacement = ({ order = 0 }) =>
      this.mode === 'silent storage' && order >= record.order;
    const wasRefused = this.server.families.some(
      (each) => each.wasRefused && (each === family || isReplacement(each)),
    );
    const hasCause = wasRefused || index < this.familiesAtLogout || isDisplaced || isOrphan;
    this.expect(hasCause, `A session ended (${reason}) with no logout or refusal.`);
  }

  login(tab: number, user: string) {
    this.track(tab, this.tabs[tab].session.login({ user }));
  }

  logout(tab: number) {
    const { session, left } = this.tabs[tab];
    const id = session.state.active?.record.id;
    if (id) {
      const { accessToken, refreshToken } = session.state.active!.record;
      const family = this.server.familyOf(accessToken)!;
      if (refreshToken?.endsWith(`.${family.received}`)) this.owed.push([family, family.received]);
      this.loggedOut.add(id);
    }
    // A cookie is logged out even from a tab that knows of no session.
    if (id || this.server.usesCookie) this.familiesAtLogout = this.server.families.length;
    this.track(tab, session.logout());
    if (id) left.add(id);
    this.expect(!session.state.active, 'A logout did not clear at once.');
  }

  request(tab: number, isRead: boolean) {
    const { session, page } = this.tabs[tab];
    const userSessionId = session.state.active?.userSessionId;
    const owner = session.state.active?.record;
    let attempts = 0;
    const entry = { page, cancel: () => subscription.unsubscribe() };
    const subscription = session.requests
      .send(userSessionId, {
        isRead,
        needsCsrfToken: !isRead,
        dispatch: ({ active }) => {
          const token = active?.record.accessToken;
          const user = JSON.stringify(this.server.familyOf(token)?.user);
          // The browser attaches whichever cookie it has, so there only what the tab knows can count.
          const isOwners = token
            ? user === owner?.user
            : active?.userSessionId === session.state.active?.userSessionId;
          this.expect(active ? isOwners : isRead || !owner, 'A request ran as another.');
          this.expect(!active || session.state.name !== 'held', 'A held session sent its token.');
          this.expect(++attempts <= 2, 'A request was replayed twice.');
          return this.server.send(page, 'api', {
            token: active && (token ?? this.server.accessCookie),
          });
        },
        judge: ({ status }: any) => (status === 401 ? 'rejected' : 'accepted'),
        replyOf: () => undefined,
        toError: (error) => error,
      })
      .subscribe({ error: (error) => this.expect(error.name === 'AuthError', error.stack) });
    this.open.push(entry);
    subscription.add(() => this.open.splice(this.open.indexOf(entry), 1));
  }

  track(tab: number, promise: Promise<unknown>) {
    const entry = { page: this.tabs[tab].page };
    this.open.push(entry);
    promise
      .catch((error) => this.expect(error.name === 'AuthError', error.stack))
      .finally(() => this.open.splice(this.open.indexOf(entry), 1));
  }

  expect(holds: unknown, violation: string) {
    if (!holds) this.server.violations.push(violation);
  }

  async finish() {
    for (let round = 0; round < 4; round++) {
      await this.world.drain();
      await this.world.pass(TIMEOUT_MS);
    }
    await this.world.drain();
    this.expect(!this.open.some(({ page }) => page.isOpen), 'A call never settled.');
    this.expect(
      this.owed.every(
        ([family, generation]) =>
          family.wasToldOfLogout || family.wasRefused || family.received > generation,
      ),
      'A logout was not sent.',
    );
    const ids = () => this.tabs.map(({ session }) => session.state.active?.record.id);
    const before = ids();
    if (this.mode !== 'duplicated tabs') this.expect(new Set(before).size === 1, 'Tabs disagree.');
    this.load(0);
    await microtasks();
    await this.world.drain();
    if (this.mode !== 'duplicated tabs') {
      // With a cookie a reload refreshes, and so finds out about a rotation that was lost.
      const isRefused = this.tabs[0].session.state.signOutReason === 'refused';
      this.expect(ids()[0] === before[0] || isRefused, 'A reload changed the session.');
    }
    this.expect(![...before, ...ids()].some((id) => this.loggedOut.has(id!)), 'A logout was lost.');
    assert.deepEqual(this.server.violations, []);
  }
}
