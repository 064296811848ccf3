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
    // A secret of a letter or two is part of most words.
    const blank = (rest: string, secret: string): string =>
      secret.length > 2 ? rest.replaceAll(secret, BLANK) : rest;
    return secrets.reduce(blank, value.replace(JWT, BLANK));
  });
  return JSON.parse(text);
}
