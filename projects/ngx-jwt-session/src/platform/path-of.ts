/** A URL without its query, fragment, parameters and closing slash. */
export function pathOf(url: string): string {
  return url.replace(/\/?([?#;(].*)?$/s, '');
}
