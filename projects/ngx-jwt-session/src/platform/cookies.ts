/** The value of one cookie in the text of `document.cookie` or of a `Cookie` header. */
export function cookieIn(cookies: string, name: string): string | undefined {
  const pair = cookies.split('; ').find((each) => each.startsWith(`${name}=`));
  return pair && decodeURIComponent(pair.slice(name.length + 1));
}
