import { isObject, plainFields } from '../unknown-data';

const BLANK = '[redacted]';
const SECRET_FIELD = /pass|pwd|secret|otp|^pin|code|token/i;
const TOKEN_FIELD = /^(access|refresh|auth|jwt|id)?[_-]?token$|^(access|refresh|jwt)$/i;
const JWT = /eyJ[\w-]+\.[\w-]+\.[\w-]*/g;

/**
 * A copy of a reply's body with no tokens in it, and none of the secrets that were `sent`:
 * validation errors often quote their input.
 */
export function redact(body: unknown, sent: object): unknown {
  const secrets: string[] = [];
  JSON.stringify(sent, (key, value: unknown) => {
    if (value && /string|number/.test(typeof value) && SECRET_FIELD.test(key)) {
      // A server may also quote a form as it came.
      const encoded = String(new URLSearchParams({ '': String(value) })).slice(1);
      secrets.push(String(value), encoded);
    }
    return plainFields(value);
  });
  const text = JSON.stringify(body ?? null, (key, value: unknown) => {
    if (!isObject(value) && secrets.includes(String(value))) return BLANK;
    if (typeof value !== 'string') return value;
    if (TOKEN_FIELD.test(key)) return BLANK;
    return secrets.reduce(blankOut, value.replace(JWT, BLANK));
  });
  return JSON.parse(text);
}

/**
 * A secret that is a short, plain word may be in a message by chance, where a gap would give it
 * away. So that one is blanked only where the text quotes it.
 */
function blankOut(text: string, secret: string): string {
  if (/^[a-z]{1,9}$/i.test(secret)) {
    return text.replace(new RegExp(`(["'=:] ?)${secret}\\b`, 'g'), `$1${BLANK}`);
  }
  // A digit or a sign or two are part of most texts.
  return secret.length > 2 ? text.replaceAll(secret, BLANK) : text;
}
