import type { Environment } from '../environment';
import type { SessionRecord } from '../tabs/record';

// No storage is both shared by all tabs and emptied when the browser closes, but a cookie with no
// expiry is. So a session that is not to be remembered is stored as any other, beside such a
// cookie. A page that finds the session without the cookie drops it.

function markerName({ storageKey }: Environment): string {
  return `${encodeURIComponent(storageKey)}.open`;
}

export function endingWithBrowser(env: Environment, record: SessionRecord): SessionRecord {
  env.cookies.setUntilClose?.(markerName(env));
  return { ...record, endsWithBrowser: true };
}

export function hasOutlivedBrowser(env: Environment, record: SessionRecord): boolean {
  return !!record.endsWithBrowser && !env.cookies.get(markerName(env));
}
