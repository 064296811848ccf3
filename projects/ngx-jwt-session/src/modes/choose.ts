import type { AuthBackend } from '../core/backend';
import type { ModeSetup } from '../core/flows/mode-flows';
import { storedTokens } from '../core/flows/stored-tokens';
import { underLock, type AuthEndpoints } from '../core/ports';
import { spendAfterLogout } from '../core/tabs/ledger';
import { attachedTokens } from './attached-tokens';
import { refreshInCookie } from './cookies/refresh-cookie';
import { withEncodedForm } from './forms';
import { objectionTo } from './objections';
import { Revocation, type GuardRefresh } from './revocation';
import { singleToken } from './single-token';

/** A backend that brings its own mode, so that only the apps that use it bundle it. */
export interface BackendWithMode extends AuthBackend {
  readonly ɵmode?: (endpoints: AuthEndpoints) => ModeSetup;
}

/** The mode that an app's own backend describes, with all that such a backend may need. */
export function modeFor(backend: BackendWithMode, endpoints: AuthEndpoints): ModeSetup {
  const { mode, flows } = backend.ɵmode?.(endpoints) ?? tokenModeFor(backend, endpoints);
  return {
    mode,
    flows(parts) {
      const { env } = parts;
      const network = env.transport;
      env.transport = (call) => network(withEncodedForm(call));
      env.hooks.objectTo = (call, reply) => objectionTo(env, call, reply);
      return flows(parts);
    },
  };
}

function tokenModeFor(backend: AuthBackend, endpoints: AuthEndpoints): ModeSetup {
  const { refreshCookie, renewWith = 'refresh-token', readAttachedTokens } = backend;
  let setup = refreshCookie ? refreshInCookie(backend, endpoints) : storedTokensWithOwnLogout();
  if (renewWith !== 'refresh-token') setup = singleToken(setup, renewWith === 'access-token');
  return readAttachedTokens ? attachedTokens(setup) : setup;
}

/** A backend's own logout request may be built asynchronously, and may need a live access token. */
function storedTokensWithOwnLogout(): ModeSetup {
  const { mode, flows } = storedTokens((env, record) => {
    const revocation = new Revocation(env, record);
    // Other tabs have these tokens too. So if the logout needs a refresh, only one tab makes it.
    const guard: GuardRefresh = (refresh) =>
      underLock(env.tabs, record.id, async () =>
        (await spendAfterLogout(env.tabs, record)) ? refresh() : undefined,
      );
    return { send: () => revocation.run(guard), cancel: () => revocation.cancel() };
  });
  return {
    mode,
    flows: (parts) => ({
      ...flows(parts),
      onSpentAfterLogout: (spent) => spendAfterLogout(parts.env.tabs, spent),
    }),
  };
}
