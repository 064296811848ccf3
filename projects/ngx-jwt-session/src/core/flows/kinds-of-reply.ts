import type { AuthBackend, AuthReply } from '../backend';
import { dig, unlessItThrows } from '../unknown-data';

export function isSuccess({ status }: AuthReply): boolean {
  return status >= 200 && status < 300;
}

export function isHtml({ body }: AuthReply): boolean {
  return typeof body === 'string' && /^\s*</.test(body);
}

/** No network, a time-out or a rate limit. No backend may take these for a refusal. */
export function isNoAnswer({ status }: AuthReply): boolean {
  return !status || status === 408 || status === 429;
}

/** Trouble that should pass: no answer, a server's error, or the page of a captive portal. */
export function isOutage(reply: AuthReply): boolean {
  return isNoAnswer(reply) || reply.status >= 500 || isHtml(reply);
}

/** GraphQL servers report their own trouble with status 200, where others would say 500. */
export function isGraphqlError(reply: AuthReply): boolean {
  return isSuccess(reply) && !!dig(reply.body, 'errors', 0);
}

/** Whether an API reply says that the access token is no good. */
export function isRejectedReply(backend: AuthBackend, reply: AuthReply): boolean {
  return !!unlessItThrows(() => backend.isRejected(reply));
}
