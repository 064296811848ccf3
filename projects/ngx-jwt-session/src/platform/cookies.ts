import type { Cookies } from '../core/ports';
import { unlessItThrows } from '../core/unknown-data';

export function browserCookies(document: Document): Cookies {
  return {
    // A sandboxed page may neither read nor set cookies.
    get: (name) => unlessItThrows(() => cookieIn(document.cookie, name)),
    setUntilClose: (name) =>
      unlessItThrows(() => (document.cookie = `${name}=1; Path=/; SameSite=Lax`)),
  };
}

/** The value of one cookie in the text of `document.cookie` or of a `Cookie` header. */
export function cookieIn(cookies: string, name: string): string | undefined {
  const pair = cookies.split('; ').find((each) => each.startsWith(`${name}=`));
  return pair && decodeURIComponent(pair.slice(name.length + 1));
}
