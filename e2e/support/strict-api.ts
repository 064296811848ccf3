import cookieParser from 'cookie-parser';
import express from 'express';
import { bearerOf, type Site } from './site.ts';

const REJECTED = { errors: [{ message: 'No', extensions: { code: 'UNAUTHENTICATED' } }] };

/** What the harness app's `cookieSession` needs for `isCookieOnly`. */
export const CSRF = { csrfHeader: 'X-CSRF', csrfCookie: 'csrf' };

/** Single-use refresh tokens with no grace period: one reuse revokes the family. */
export class StrictApi {
  lifetimeS = 300;
  opaque = false;
  /** A claim of the tokens that are issued from now on. */
  tenant?: string;
  usesCookie = false;
  /** Both tokens are HttpOnly cookies, and writes need the CSRF token that comes with them. */
  isCookieOnly = false;
  /** Gets the response to each refresh before it is written. */
  onRefresh?: (response) => void;
  refreshes = 0;
  reuses = 0;
  rejections = 0;
  #site: Site;
  #access = new Map();
  #refresh = new Map();
  #faults = new Map();
  #csrfToken = crypto.randomUUID();

  constructor(site: Site) {
    this.#site = site;
    site.routes
      .use(express.json(), cookieParser(), (request, response, next) => {
        if (request.path === '/api/refresh') this.refreshes++;
        if (this.#lacksCsrfToken(request)) return response.sendStatus(403);
        const fault = this.#faults.get(request.path)?.shift();
        return fault ? fault(response, next) : next();
      })
      .post('/api/login', ({ body }, response) => {
        this.#reply(response, this.issue(body.username));
      })
      .post('/api/refresh', (request, response) => {
        this.onRefresh?.(response);
        const grant = this.#grantOf(request);
        if (grant?.isSpent) {
          this.reuses++;
          grant.family.isLive = false;
        }
        if (!grant?.family.isLive) return response.sendStatus(401);
        grant.isSpent = true;
        return this.#reply(response, this.issue(grant.family.user, grant.family));
      })
      .post('/api/logout', (request, response) => {
        const grant = this.#grantOf(request);
        if (grant) grant.isSpent = true;
        response.clearCookie('refresh').clearCookie('access').sendStatus(204);
      })
      .get('/api/user', (request, response) => {
        const id = this.#userOf(request);
        return id ? response.json({ id, roles: [`${id}-role`] }) : response.sendStatus(401);
      })
      .all('/api/me', (request, response) => {
        const me = this.#userOf(request);
        return me ? response.json({ me }) : response.sendStatus(401);
      })
      .all('/api/never', (_request, response) => response.sendStatus(401))
      .post('/graphql', (request, response) => {
        const me = this.#userOf(request);
        response.json(me ? { data: { me } } : REJECTED);
      });
  }

  /** The next requests for `path` go to these handlers, which may call `next`. */
  fault(path, ...handlers) {
    this.#faults.set(path, handlers);
  }

  /** Holds the next request for `path`, before it takes effect or after. */
  hold(path, when: 'before' | 'after' = 'after') {
    return new Promise<() => void>((resolve) =>
      this.fault(path, (response, next) => {
        if (when === 'before') return resolve(next);
        const end = response.end.bind(response);
        response.end = (...parts) => resolve(() => end(...parts));
        return next();
      }),
    );
  }

  voidAccessTokens() {
    this.#access.clear();
  }

  /** The users who could still refresh. */
  liveUsers() {
    const live = [...this.#refresh.values()].filter((each) => !each.isSpent && each.family.isLive);
    return live.map(({ family }) => family.user);
  }

  issue(user, family = { user, isLive: true }) {
    const refreshToken = `refresh-${crypto.randomUUID()}`;
    const accessToken = this.opaque
      ? crypto.randomUUID()
      : this.#site.jwt({ sub: user, tenant: this.tenant }, this.lifetimeS);
    this.#access.set(accessToken, { family, until: this.#site.now() + this.lifetimeS * 1000 });
    this.#refresh.set(refreshToken, { family });
    return { accessToken, refreshToken };
  }

  #lacksCsrfToken(request) {
    const isGuardedWrite =
      request.method === 'POST' && ['/api/me', '/graphql'].includes(request.path);
    return this.isCookieOnly && isGuardedWrite && request.get('X-CSRF') !== request.cookies.csrf;
  }

  #reply(response, { accessToken, refreshToken }) {
    if (this.isCookieOnly) {
      return response
        .cookie('access', accessToken, { httpOnly: true })
        .cookie('refresh', refreshToken, { httpOnly: true })
        .cookie('csrf', this.#csrfToken)
        .json({ expiresIn: this.lifetimeS });
    }
    if (!this.usesCookie) return response.json({ accessToken, refreshToken });
    return response.cookie('refresh', refreshToken, { httpOnly: true }).json({ accessToken });
  }

  #grantOf({ cookies, body }) {
    return this.#refresh.get(
      this.usesCookie || this.isCookieOnly ? cookies.refresh : body.refreshToken,
    );
  }

  #userOf(request) {
    const grant = this.#access.get(this.isCookieOnly ? request.cookies.access : bearerOf(request));
    if (grant?.family.isLive && grant.until > this.#site.now()) return grant.family.user;
    this.rejections++;
    return undefined;
  }
}
