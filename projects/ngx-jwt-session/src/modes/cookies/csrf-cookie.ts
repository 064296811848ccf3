import type { Environment } from '../../core/environment';
import type { Mode } from '../../core/mode';
import type { CallName } from '../../core/ports';

export const DEFAULT_CSRF_HEADER = 'X-XSRF-TOKEN';

type CsrfNames = NonNullable<Mode['csrfNames']>;

/** The CSRF token that a readable cookie holds for one of the library's calls, or for a write. */
export function csrfTokenInCookie(
  { cookies }: Environment,
  { csrfCookie, refreshCsrfCookie = csrfCookie }: CsrfNames,
  call?: CallName,
): string | undefined {
  const name = call === 'refresh' || call === 'logout' ? refreshCsrfCookie : csrfCookie;
  return (name && cookies.get(name)) || undefined;
}

/** The header with `token`, or nothing if there is none. */
export function csrfHeaders({ csrfHeader }: CsrfNames, token?: string): Record<string, string> {
  return csrfHeader && token ? { [csrfHeader]: token } : {};
}
