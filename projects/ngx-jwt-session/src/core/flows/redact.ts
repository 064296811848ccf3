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
    if (value && typeof value === 'string' && SECRET_FIELD.test(key)) secrets.push(value);
    return value;
  });
  const text = JSON.stringify(body ?? null, (key, value: unknown) => {
    if (typeof value !== 'string') return value;
    if (TOKEN_FIELD.test(key) || secrets.includes(value)) return BLANK;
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
