import cookieParser from 'cookie-parser';
import { Router, type CookieOptions, type Request, type Response } from 'express';
import { credentials, text } from './body-fields.ts';
import type { Database } from './database.ts';
import { HttpError } from './http-error.ts';

interface TokenRow {
  access_token: string;
  refresh_token: string;
  refresh_expires_in: number;
  remember: boolean;
}

/** How the refresh token travels. */
interface Carrier {
  read(request: Request): string;
  /** Returns what to add to the reply's body. */
  write(response: Response, row: TokenRow): object;
  clear?(response: Response): void;
}

const COOKIE = 'refresh_token';

/** The refresh token is a field of the JSON bodies, as `restBackend()` expects. */
export function bodyRoutes(database: Database): Router {
  return routes(Router(), database, {
    read: (request) => text(request, 'refreshToken'),
    write: (_response, row) => ({ refreshToken: row.refresh_token }),
  });
}

/** The refresh token is an HttpOnly cookie that goes to these routes only. */
export function cookieRoutes(
  database: Database,
  isAppOrigin: (origin?: string) => boolean,
): Router {
  const options = ({ req }: Response): CookieOptions => ({
    httpOnly: true,
    sameSite: 'strict',
    secure: req.get('Origin')?.startsWith('https:'),
    path: req.baseUrl,
  });
  // SameSite does not keep out a sibling subdomain or another port, so the origin is checked too.
  const router = Router().use(cookieParser(), (request, _response, next) => {
    if (isAppOrigin(request.get('Origin'))) return next();
    throw new HttpError(403, 'This origin may not use the cookie. Add it to APP_ORIGINS.');
  });
  return routes(router, database, {
    read: (request) => /^[\w-]+$/.exec(String(request.cookies[COOKIE]))?.[0] ?? '',
    write(response, { refresh_token, refresh_expires_in, remember }) {
      const maxAge = remember ? refresh_expires_in * 1000 : undefined;
      response.cookie(COOKIE, refresh_token, { ...options(response), maxAge });
      return {};
    },
    clear: (response) => response.clearCookie(COOKIE, options(response)),
  });
}

function routes(router: Router, database: Database, carrier: Carrier): Router {
  const answer = (response: Response, row: TokenRow): void => {
    const { access_token: accessToken, refresh_expires_in: refreshExpiresIn } = row;
    response.json({ accessToken, refreshExpiresIn, ...carrier.write(response, row) });
  };
  return router
    .post('/register', async (request, response) => {
      const sql = 'select * from sign_up($1, $2, $3)';
      const [row] = await database.query<TokenRow>(sql, ...credentials(request));
      if (!row) throw new HttpError(409, 'This e-mail address already has an account.');
      answer(response, row);
    })
    .post('/login', async (request, response) => {
      const sql = 'select * from sign_in($1, $2, $3)';
      const [row] = await database.query<TokenRow>(sql, ...credentials(request));
      if (!row) throw new HttpError(401, 'Wrong e-mail address or password.');
      answer(response, row);
    })
    .post('/refresh', async (request, response) => {
      const sql = 'select * from refresh_session($1)';
      const [row] = await database.query<TokenRow>(sql, carrier.read(request));
      if (!row) throw new HttpError(401, 'The session has ended.');
      answer(response, row);
    })
    .post('/logout', async (request, response) => {
      await database.query('select * from sign_out($1)', carrier.read(request));
      carrier.clear?.(response);
      response.status(204).end();
    });
}
