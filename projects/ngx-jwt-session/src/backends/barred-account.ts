import type { AuthReply } from '../core/backend';
import { isHtml } from '../core/flows/kinds-of-reply';
import { isObject } from '../core/unknown-data';

const ACCOUNT = /\b(account|user|e ?mail)\b/;
const BARRED =
  /\b(locked|blocked|disabled|deactivated|inactive|suspended|banned|(not|un) ?(\w+ )?(activated|confirmed|verified))\b/;

/**
 * Whether a login's reply says that the account may not sign in. OAuth and GraphQL have no code for
 * that, and a 403 may as well blame the origin or a CSRF token. So the reply has to say it in words.
 */
export function isBarredAccount(reply: AuthReply): boolean {
  if (reply.status === 423) return true;
  if (reply.status >= 500 || isHtml(reply)) return false;
  return textsIn(reply.body).some((text) => {
    const words = text
      .replace(/([a-z])([A-Z])/g, '$1 $2')
      .replace(/[_-]/g, ' ')
      .toLowerCase();
    return /^locked( out)?$/.test(words) || (ACCOUNT.test(words) && BARRED.test(words));
  });
}

function textsIn(value: unknown): string[] {
  if (!isObject(value)) return typeof value === 'string' ? [value] : [];
  return Object.entries(value).flatMap(([key, each]) =>
    /trace|stack/i.test(key) ? [] : textsIn(each),
  );
}
