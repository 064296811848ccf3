import { base64Url } from '../core/tokens/base64-url';

/**
 * An unsigned JWT with exactly these claims. No server should accept it.
 *
 * @example
 * await auth.setTokens({ accessToken: testToken({ sub: '42', roles: ['admin'] }) });
 */
export function testToken(claims: object = {}): string {
  return `${encode({ alg: 'none', typ: 'JWT' })}.${encode(claims)}.`;
}

function encode(part: object): string {
  return base64Url(new TextEncoder().encode(JSON.stringify(part)));
}
