import type { HttpRequest } from '@angular/common/http';
import { ignore } from '../../core/auth-error';
import type { Environment } from '../../core/environment';
import { withinTime } from '../../core/time-limit';
import { unlessItThrows } from '../../core/unknown-data';

/** What Angular's own backends would send from the page. */
export function initOf(
  request: HttpRequest<unknown>,
  pagePolicy: ReferrerPolicy | undefined,
): RequestInit {
  const headers = new Headers({ Accept: 'application/json, text/plain, */*' });
  const contentType = request.detectContentTypeHeader();
  if (contentType) headers.set('Content-Type', contentType);
  for (const name of request.headers.keys()) {
    headers.set(name, request.headers.getAll(name)!.join(','));
  }
  const pairs: [string, string][] = [];
  headers.forEach((value, name) => pairs.push([name, value]));
  return {
    method: request.method,
    headers: pairs,
    body: request.serializeBody(),
    credentials: request.withCredentials ? 'include' : request.credentials,
    cache: 'no-store',
    // The worker's own address is a `blob:`, which gives no `Referer` at all.
    referrer:
      (request.referrer ?? 'about:client') === 'about:client' ? location.href : request.referrer,
    referrerPolicy: request.referrerPolicy ?? pagePolicy,
  };
}

/**
 * A shared worker does not inherit its page's referrer policy. No script is told of one that came in
 * a header, so this asks for the page's headers again.
 */
export async function referrerPolicyOfPage({
  clock,
  timeoutMs,
}: Environment): Promise<ReferrerPolicy | undefined> {
  const metas = document.querySelectorAll<HTMLMetaElement>('meta[name="referrer" i]');
  const inPage = lastKnown(Array.from(metas, ({ content }) => content));
  if (inPage) return inPage;
  const asking = fetch(location.href, { method: 'HEAD', cache: 'force-cache' });
  const page = await withinTime(clock, timeoutMs / 10, 'The page', asking).catch(ignore);
  return lastKnown(page?.headers.get('Referrer-Policy')?.split(',') ?? []);
}

/** As for the browser, the last value that it knows counts. */
function lastKnown(values: string[]): ReferrerPolicy | undefined {
  const known = values.map((value) => {
    const referrerPolicy = value.trim().toLowerCase() as ReferrerPolicy;
    return unlessItThrows(() => new Request(location.href, { referrerPolicy }).referrerPolicy);
  });
  return known.filter(Boolean).at(-1);
}
