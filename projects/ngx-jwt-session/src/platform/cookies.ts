import type { Cookies, Marks } from '../core/ports';
import { unlessItThrows } from '../core/unknown-data';

export function browserCookies(document: Document): Cookies {
  // A sandboxed page may neither read nor set cookies.
  return { get: (name) => unlessItThrows(() => cookieIn(document.cookie, name)) };
}

/**
 * No storage is both shared by all tabs and emptied when the browser closes, but a cookie with no
 * expiry is. A frame in another site can have only a partitioned one, and some pages none at all.
 * There the mark is the tab's own.
 */
export function browserMarks(document: Document, cookies: Cookies): Marks {
  const keyOf = (name: string): string => `${encodeURIComponent(name)}.open`;
  return {
    has: (name) =>
      !!(cookies.get(keyOf(name)) ?? unlessItThrows(() => sessionStorage.getItem(keyOf(name)))),
    set(name) {
      const key = keyOf(name);
      const isSetWith = (attributes: string): unknown => {
        unlessItThrows(() => (document.cookie = `${key}=1; Path=/; SameSite=${attributes}`));
        return cookies.get(key);
      };
      if (isSetWith('Lax') || isSetWith('None; Secure; Partitioned')) return;
      unlessItThrows(() => sessionStorage.setItem(key, '1'));
    },
  };
}

/** The value of one cookie in the text of `document.cookie` or of a `Cookie` header. */
export function cookieIn(cookies: string, name: string): string | undefined {
  const pair = cookies.split('; ').find((each) => each.startsWith(`${name}=`));
  return pair && decodeURIComponent(pair.slice(name.length + 1));
}
