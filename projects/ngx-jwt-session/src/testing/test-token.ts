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
  const bytes = new TextEncoder().encode(JSON.stringify(part));
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(''));
  return base64.replace(/\+/g, '-').replace(/\//g, '_').replace(/=/g, '');
}
