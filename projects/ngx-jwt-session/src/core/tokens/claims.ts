import { jwtDecode } from 'jwt-decode';
import type { AuthBackend, Claims } from '../backend';
import { dig, isObject, positive, unlessItThrows } from '../unknown-data';

export const HASURA_CLAIMS = 'https://hasura.io/jwt/claims';
const ASP_NET_USER_ID = 'http://schemas.xmlsoap.org/ws/2005/05/identity/claims/nameidentifier';

/** Where the claims or the user objects of the usual servers have the user's id. */
export function usualUserId(claims: unknown): unknown {
  return (
    dig(claims, 'sub') ??
    dig(claims, 'user_id') ??
    dig(claims, 'id') ??
    dig(claims, HASURA_CLAIMS, 'x-hasura-user-id') ??
    dig(claims, 'userId') ??
    dig(claims, ASP_NET_USER_ID) ??
    dig(claims, 'nameid')
  );
}

/** Null for an opaque token. */
export function claimsOf(token = ''): Claims | null {
  const claims = unlessItThrows(() => jwtDecode<unknown>(token));
  return isObject(claims) ? claims : null;
}

/** From a list, or from one string with commas or spaces between roles. Numbers become text. */
export function roleList(found: unknown): string[] {
  const list: unknown = typeof found === 'string' ? found.match(/[^\s,[\]]+/g) : found;
  return [list]
    .flat()
    .filter((role) => typeof role === 'string' || Number.isFinite(role))
    .map(String);
}

export function rolesOf(backend: AuthBackend, token: string): string[] {
  return roleList(readClaims(backend, 'roles', token));
}

/** The user's id as JSON, so that an id of any type can be compared. */
export function userOf(backend: AuthBackend, token: string): string | undefined {
  return JSON.stringify(readClaims(backend, 'userId', token) ?? undefined);
}

/** In epoch milliseconds by the server's clock. */
export function expiryOf(backend: AuthBackend, token: string | undefined): number | undefined {
  return positive(readClaims(backend, 'expiry', token));
}

/** When a token says it was made, in epoch milliseconds by the server's clock. */
export function issuedAtOf(token: string): number | undefined {
  return positive(Number(claimsOf(token)?.['iat']) * 1000);
}

function readClaims(
  backend: AuthBackend,
  part: 'roles' | 'userId' | 'expiry',
  token: string | undefined,
): unknown {
  const claims = claimsOf(token);
  return claims && unlessItThrows(() => backend[part](claims));
}
