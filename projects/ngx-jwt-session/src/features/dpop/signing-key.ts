import { ignore } from '../../core/auth-error';
import { base64Url } from '../../core/tokens/base64-url';
import type { Table } from '../table';

const ENTRY = 'key';
const CURVE = { name: 'ECDSA', namedCurve: 'P-256' };
const PAGE_ONLY = 'page:';

export interface SigningKey {
  /** Tells one key from another. It is no secret. */
  readonly id: string;
  /** A JWT of these claims, with the public key in its header. */
  sign(claims: object): Promise<string>;
}

/**
 * The key that all tabs share, made at its first use. No script can read the private half.
 * Without IndexedDB it is this page's alone.
 */
export async function openSigningKey(inTable: Table): Promise<SigningKey> {
  const made = await crypto.subtle.generateKey(CURVE, false, ['sign']);
  // One transaction reads and writes, so of tabs that race, only the first one's key is kept.
  const stored = await inTable<CryptoKeyPair | undefined>((table) => {
    const reading = table.get(ENTRY);
    reading.onsuccess = () => reading.result ?? table.put(made, ENTRY);
    return reading;
  }).then((found) => found ?? made, ignore);
  const { publicKey, privateKey } = stored ?? made;
  const { kty, crv, x, y } = await crypto.subtle.exportKey('jwk', publicKey);
  const header = encodeJson({ typ: 'dpop+jwt', alg: 'ES256', jwk: { kty, crv, x, y } });
  return {
    id: stored ? x! : PAGE_ONLY + x,
    async sign(claims) {
      const signed = `${header}.${encodeJson(claims)}`;
      const algorithm = { name: 'ECDSA', hash: 'SHA-256' };
      return `${signed}.${base64Url(await crypto.subtle.sign(algorithm, privateKey, bytesOf(signed)))}`;
    },
  };
}

/** Whether the key with this id was made because IndexedDB failed. */
export function isPageOnly(keyId: unknown): boolean {
  return String(keyId).startsWith(PAGE_ONLY);
}

export async function hashOf(token: string): Promise<string> {
  return base64Url(await crypto.subtle.digest('SHA-256', bytesOf(token)));
}

function encodeJson(value: object): string {
  return base64Url(bytesOf(JSON.stringify(value)));
}

function bytesOf(text: string): Uint8Array<ArrayBuffer> {
  return new TextEncoder().encode(text);
}
