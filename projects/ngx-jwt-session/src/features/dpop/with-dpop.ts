import { badConfig } from '../../core/auth-error';
import { requireLastInterceptor } from '../../platform/http/last-interceptor';
import { authFeature, type AuthFeature } from '../../runtime/feature';
import { Dpop } from './dpop';

/**
 * Binds the tokens to a key that cannot leave this browser (DPoP, RFC 9449), so that a stolen token
 * is useless elsewhere. The server has to support it.
 *
 * @example
 * provideAuth({ endpoints }, withBackend(oauth2({ clientId: 'web' })), withDpop())
 */
export function withDpop(): AuthFeature {
  return authFeature((runtime) => {
    if (runtime.session.env.mode.inCookies === 'everything') {
      throw badConfig('withDpop cannot work with cookieSession, which has no token to bind');
    }
    if (runtime.isServer) return {};
    if (!crypto.subtle) throw badConfig('withDpop needs a page on HTTPS or localhost');
    requireLastInterceptor('withDpop');
    return new Dpop(runtime);
  });
}
