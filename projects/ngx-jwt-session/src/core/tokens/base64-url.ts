/** The encoding of a JWT's parts. */
export function base64Url(bytes: ArrayBuffer | Uint8Array): string {
  const base64 = btoa(
    Array.from(new Uint8Array(bytes), (byte) => String.fromCharCode(byte)).join(''),
  );
  return base64.replace(/\+/g, '-').replace(/\//g, '_').replace(/=/g, '');
}
