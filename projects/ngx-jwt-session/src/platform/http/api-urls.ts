/** Whether a token may go to a URL. */
export type UrlMatcher = (url: string) => boolean;

/**
 * What could make a URL parser move away from where the text seems to point: a dot segment in any
 * spelling, a backslash, or a character that parsers strip.
 */
const SURPRISES = /\.\.|%2e|[\\\0- ]/i;

/**
 * Resolves URLs as the browser does, then compares the origin exactly and the path by whole
 * segments. `apiUrls` are fixed at once; `baseUrl` is asked each time, since it can change.
 */
export function apiUrlMatcher(apiUrls: readonly string[], baseUrl: () => string): UrlMatcher {
  const prefixes = apiUrls.map((url) => prefixOf(new URL(url, baseUrl())));
  const isInside = (url: string): boolean => prefixes.some((prefix) => url.startsWith(prefix));
  let knownBase = '';
  let baseOrigin = '';

  /** Parsing costs more than all the rest of a request's handling, and a plain URL needs none. */
  const plainlyInside = (url: string): boolean => {
    if (SURPRISES.test(url)) return false;
    if (url[0] !== '/') return isInside(url);
    const base = baseUrl();
    if (base !== knownBase) baseOrigin = rootOf(new URL((knownBase = base)));
    return url[1] !== '/' && isInside(baseOrigin + url);
  };

  return (url) => {
    try {
      return plainlyInside(url) || isInside(prefixOf(new URL(url, baseUrl())));
    } catch {
      return false;
    }
  };
}

/** Not `origin`, which is the same "null" for every custom scheme, and sees through `blob:`. */
export function rootOf({ protocol, host }: URL): string {
  return `${protocol}//${host}`;
}

function prefixOf(url: URL): string {
  return rootOf(url) + url.pathname.replace(/\/?$/, '/');
}
