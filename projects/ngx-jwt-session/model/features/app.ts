import { firstValueFrom } from 'rxjs';
import { cookieSession } from '../../src/backends/cookie-session';
import { restBackend } from '../../src/backends/rest-backend';
import { refreshForApp } from '../../src/core/flows/app-refresh';
import { updateTokens } from '../../src/core/flows/update-tokens';
import { Session } from '../../src/core/session';
import { isSameUser } from '../../src/core/user-source';
import { watchIdleness } from '../../src/features/activity/idle-watch';
import { TokenBindings } from '../../src/features/dpop/token-bindings';
import { DurableRefresh } from '../../src/features/durable-refresh/durable-refresh';
import { SameUserCheck } from '../../src/features/same-user/same-user-check';
import { LoginPrompt } from '../../src/features/reauthentication/login-prompt';
import { askAtUrl } from '../../src/features/user/ask-url';
import { UserPlugin } from '../../src/features/user/user-plugin';
import { modeFor } from '../../src/modes/choose';
import { inOrder, lookAgainForLogins } from '../../src/platform/custom-storage';
import { isBackFromLogin } from '../../src/platform/path-of';
import { STORAGE_KEY, TIMEOUT_MS, type Page } from '../world';
import { hasOnlyCookies, hasRefresh, IDLE_MS, usesCookies } from './setup';
import { BASE_URL, type Call, type Site } from './site';
import { throughPlugins } from './worker';

/** The library in one page, put together as `provideAuth` does, and what an app can do with it. */
export function openApp(page: Page, site: Site, { url, guardedPage, withinMs, worker }) {
  const { setup } = site;
  const request = (call: Call) => send(session, sendToSite, call);
  let bindings: TokenBindings | undefined;
  const sendToSite = (call: Call) => site.send(page, withScheme(call, bindings));
  let isLoginNeeded = false;
  let promptDeadline = Infinity;
  let promptRanOutAt: number | undefined;
  const showPrompt = (isShown: boolean) => {
    const now = page.clock.now();
    if (!isShown && now >= promptDeadline) promptRanOutAt = now;
    promptDeadline = isShown ? now + withinMs : Infinity;
    isLoginNeeded = isShown;
  };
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
  const dpopPlugin = (built) => {
    bindings = new TokenBindings(built.state);
    return {
      extendTokens: (issued) => bindings!.withKey(issued, 'key'),
      onChange: () => bindings!.followLatest(),
    };
  };
  const durablePlugin = (built) => {
    const runtime: any = { session: built, baseUrl: () => BASE_URL, storageChoice: 'local' };
    return new DurableRefresh(runtime, worker);
  };
  const hasUser = setup.user !== 'none';
  const features = [
    (page.isSilent || setup.isStorageSlow) && lookAgainForLogins,
    (hasUser || setup.reauthentication) && ((built) => new SameUserCheck(built, guardedPage)),
    hasUser && userPlugin,
    setup.reauthentication &&
      ((built) => new LoginPrompt(built, guardedPage, withinMs, showPrompt)),
    setup.idle && idlePlugin,
    setup.dpop && dpopPlugin,
    setup.durableRefresh && durablePlugin,
  ];
  const session = sessionIn(page, site, { url, sendToSite }, features.filter(Boolean));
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
    refresh: () => refreshForApp(session),
    setUser: (user) => session.user.set?.(user),
    isSettled: () => state.name === 'signed-in',
    isCheckingLogin: () => state.name === 'held' && !state.latest!.ended,
    isLoginNeeded: () => isLoginNeeded,
    hasPromptJustRunOut: () => promptRanOutAt === page.clock.now(),
    endsWithBrowser: () => !!state.active?.record.endsWithBrowser,
    userSessionId: () => state.active?.userSessionId,
    askForLogin: async () => session.plugins.prompt?.request(),
    /** Returns whether it counted. */
    input() {
      idle?.countInput(true);
      return !!state.active;
    },
  };
}

function sessionIn(page: Page, site: Site, { url, sendToSite }, features) {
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
    storage: setup.isStorageSlow ? inOrder(page.slowStorage, page.clock, TIMEOUT_MS) : page.storage,
    storageKey: STORAGE_KEY,
    timeoutMs: TIMEOUT_MS,
    transport: (call, aroundSend) =>
      setup.durableRefresh && call.name === 'refresh'
        ? throughPlugins(call, aroundSend)
        : sendToSite(call),
    clock: page.clock,
    tabs: page.tabs,
    cookies: { get: () => site.csrfCookie },
    marks: { has: (name) => world.marks.has(name), set: (name) => void world.marks.add(name) },
    baseUrl: () => BASE_URL,
    startsAtCallback: isBackFromLogin(url, '/callback'),
  };
  return new Session(environment, [...plugins, ...features]);
}

/** What `withDpop` does to a request, less the proof. */
function withScheme(call: Call, bindings?: TokenBindings): Call {
  const token = call.headers?.['Authorization']?.replace('Bearer ', '');
  if (!token || !bindings?.isBound(token)) return call;
  return { ...call, headers: { ...call.headers, Authorization: `DPoP ${token}` } };
}

function send(session: Session, sendToSite, call: Call): Promise<any> {
  const isRead = call.method === 'GET';
  const replies = session.requests.send(session.requests.currentUserSession(), {
    isRead,
    needsCsrfToken: !isRead,
    dispatch: ({ added }) =>
      sendToSite({ ...call, ...added, headers: Object.fromEntries(added?.headers ?? []) }),
    judge: (reply: any) => (session.isRejected(reply) ? 'rejected' : 'accepted'),
    replyOf: (reply: any) => reply,
    toError: (error) => error,
  });
  return firstValueFrom(replies);
}
