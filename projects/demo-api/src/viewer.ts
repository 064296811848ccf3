import { jwtVerify } from 'jose';
import type { Database } from './database.ts';

/** Who a request is from. */
export interface Viewer {
  readonly userId: string;
  readonly sessionId: string;
  readonly roles: readonly string[];
  readonly expiresAt: number;
}

/** Undefined unless an `Authorization` value holds a live access token. */
export type Identify = (authorization: unknown) => Promise<Viewer | undefined>;

interface AccessClaims {
  sub: string;
  sid: string;
  gen: number;
  exp: number;
  'https://hasura.io/jwt/claims': { 'x-hasura-allowed-roles': string[] };
}

export function identifier(database: Database, secret: string): Identify {
  const key = new TextEncoder().encode(secret);
  const rules = { algorithms: ['HS256'], requiredClaims: ['exp', 'sub', 'sid'] };
  return async (authorization) => {
    const token = typeof authorization === 'string' && /^Bearer (.+)$/i.exec(authorization)?.[1];
    const verified = token && (await jwtVerify<AccessClaims>(token, key, rules).catch(() => null));
    if (!verified) return undefined;
    const { sub, sid, gen, exp, 'https://hasura.io/jwt/claims': hasura } = verified.payload;
    // This look-up is what makes a sign-out take effect before the access token expires.
    const sql = 'select 1 from auth.sessions where id = $1 and generation = $2';
    if (!(await database.query(sql, sid, gen)).length) return undefined;
    const roles = hasura['x-hasura-allowed-roles'];
    return { userId: sub, sessionId: sid, roles, expiresAt: exp * 1000 };
  };
}
