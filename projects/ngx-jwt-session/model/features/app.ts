import { firstValueFrom } from 'rxjs';
import { cookieSession } from '../../src/backends/cookie-session';
import { restBackend } from '../../src/backends/rest-backend';
import { updateTokens } from '../../src/core/flows/update-tokens';
import { Session } from '../../src/core/session';
import { isSameUser } from '../../src/core/user-source';
import { watchIdleness } from '../../src/features/activity/idle-watch';
import { SameUserCheck } from '../../src/features/same-user/same-user-check';
import { LoginPrompt } from '../../src/features/reauthentication/login-prompt';
import { askAtUrl } from '../../src/features/user/ask-url';
import { UserPlugin } from '../../src/features/user/user-plugin';
import { modeFor } from '../../src/modes/choose';
import { lookAgainForLogins } from '../../src/platform/custom-storage';
import { STORAGE_KEY, TIMEOUT_MS, type Page } from '../world';
import { hasOnlyCookies, hasRefresh, IDLE_MS, usesCookies } from './setup';
import { BASE_URL, type Call, type Site } from './site';

/** The library in one page, put together as `provideAuth` does, and what an app can do with it. */
export function openApp(page: Page, site: Site, { isAtCallback, guardedPage, withinMs }) {
  const { setup } = site;
  const request = (call: Call) => send(session, page, site, call);
  let idle: ReturnType<typeof watchIdleness> | undefined;

  const options = {
    url: 'me',
    id: (user) => user.person,
    roles: (user) => user.permissions,
    staleWhileRevalidate: setup.staleWhileRevalidate,
  };
  const addMenu = (user) =>
    request({ url: 'api', method: 'GET' }).then(
      ({ status }) => status === 200 && { ...user, menu: [] },
    );
  const userPlugin = (built) =>
    new UserPlugin(built, options, {
      ask: askAtUrl(built, options),
      extend: setup.user === 'url and load' ? addMenu : undefined,
      findsSessions: setup.findSession,
      openChannel: page.openChannel,
    });
  const idlePlugin = (built) => {
    const sharing: any = { ...page, storage: () => page.storage };
    idle = watchIdleness(built, sharing, {
      afterMs: IDLE_MS,
      warnBeforeMs: 0,
      show: () => undefined,
    });
    return idle.plugin;
  };
  const hasUser = setup.user !== 'none';
  const features = [
    page.isSilent && lookAgainForLogins,
    (hasUser || setup.reauthentication) && ((built) => new SameUserCheck(built, guardedPage)),
    hasUser && userPlugin,
    setup.reauthentication &&
      ((built) => new LoginPrompt(built, guardedPage, withinMs, () => undefined)),
    setup.idle && idlePlugin,
  ];
  const session = sessionIn(page, site, isAtCallback, features.filter(Boolean));
  const { state } = session;

  const viewer = () => (state.status === 'signed-in' ? state.active : undefined);
  const profile = () => viewer() && session.user.profileOf(state.active!);
  return {
    updates: session.updates,
    start: () => session.start(),
    status: () => state.status,
    reason: () => state.signOutReason,
    user: (): any => profile()?.user ?? null,
    roles: () => profile()?.roles ?? [],
    token: () => state.active?.record.accessToken,
    sessionId: () => state.active?.record.id as string,
    viewer,
    isStillFor: (last) => !!state.active && isSameUser(session.user, last, state.active),
    whenReady: () => session.settled().then(() => session.whenReady()),
    async guard() {
      await session.fresh().catch(() => undefined);
      await session.whenReady('roles');
    },
    request,
    login: (credentials, options) => session.login(credentials, options),
    logout: () => session.logout(),
    reloadUser: async () => session.user.reload?.(),
    updateTokens: (tokens) => updateTokens(session, tokens),
    askForLogin: async () => session.plugins.prompt?.request(),
    /** Returns whether it counted. */
    input() {
      idle?.countInput(true);
      return !!state.active;
    },
  };
}

function sessionIn(page: Page, site: Site, startsAtCallback: boolean, features) {
  const { setup, world } = site;
  const hasCsrf = ['django', 'laravel', 'devise'].includes(setup.framework);
  const backend = hasOnlyCookies(setup)
    ? cookieSession({ csrfUrl: hasCsrf ? 'csrf' : undefined })
    : restBackend({ refreshCookie: usesCookies(setup) });
  const endpoints = {
    login: 'login',
    logout: 'logout',
    refresh: hasRefresh(setup) ? 'refresh' : undefined,
  };
  const { mode, plugins } = modeFor(backend, endpoints);
  const environment = {
    mode,
    backend,
    endpoints,
    storage: page.storage,
    storageKey: STORAGE_KEY,
    timeoutMs: TIMEOUT_MS,
    transport: (call) => site.send(page, call),
    clock: page.clock,
    tabs: page.tabs,
    cookies: { get: () => site.csrfCookie },
    marks: { has: (name) => world.marks.has(name), set: (name) => void world.marks.add(name) },
    baseUrl: () => BASE_URL,
    startsAtCallback,
  };
  return new Session(environment, [...plugins, ...features]);
}

function send(session: Session, page: Page, site: Site, call: Call): Promise<any> {
  const isRead = call.method === 'GET';
  const replies = session.requests.send(session.requests.currentUserSession(), {
    isRead,
    needsCsrfToken: !isRead,
    dispatch: ({ added }) =>
      site.send(page, { ...call, headers: Object.fromEntries(added?.headers ?? []) }),
    judge: (reply: any) => (session.isRejected(reply) ? 'rejected' : 'accepted'),
    replyOf: (reply: any) => reply,
    toError: (error) => error,
  });
  return firstValueFrom(replies);
}
