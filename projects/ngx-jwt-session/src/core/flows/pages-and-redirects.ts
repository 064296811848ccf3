import type { AuthReply } from '../backend';
import type { Environment } from '../environment';
import { isHtml } from './kinds-of-reply';
import type { Reply } from '../ports';
import { dig, isObject } from '../unknown-data';

/**
 * Whether the server has sent the browser on to a web page, as a form's handler does. A backend with
 * no pages of its own does that all the same, and then answers 404.
 */
export function isRedirectToPage(env: Environment, reply: Reply): boolean {
  return reply.status < 500 && wasRedirected(env, reply) && (isPage(reply) || reply.status === 404);
}

/** A client that asked for JSON may have lost the body, and then only its type is left. */
export function isPage(reply: AuthReply): boolean {
  return reply.header('Content-Type')?.startsWith('text/html') ? !isData(reply) : isHtml(reply);
}

/**
 * Some servers call all that they send HTML. A body that could not be parsed is an error object.
 */
function isData({ body }: AuthReply): boolean {
  const isParseFailure = body instanceof Error || dig(body, 'error') instanceof Error;
  if (typeof body === 'string') return !isHtml({ body } as AuthReply);
  return isObject(body) && !isParseFailure && !(body instanceof Blob);
}

export function wasRedirected(
  { baseUrl }: Environment,
  { url, askedUrl, wasRedirected }: Reply,
): boolean {
  if (wasRedirected !== undefined || !url || !askedUrl) return !!wasRedirected;
  const [final, asked] = [url, askedUrl].map((each) => new URL(each, baseUrl()));
  // A server may add a closing slash, and the library a parameter.
  const placeOf = ({ origin, pathname }: URL): string => origin + pathname.replace(/\/$/, '');
  return placeOf(final) !== placeOf(asked);
}
