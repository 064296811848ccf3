/** The flags of `ng add`, as `schema.json` describes them. */
export interface Options {
  readonly project?: string;
  readonly backend: 'rest' | 'rest-cookie' | 'cookie-session' | 'oauth2' | 'simple-jwt' | 'hasura';
  readonly login: string;
  readonly refresh: string;
  readonly logout: string;
  readonly user: string;
  readonly clientId: string;
  readonly loginPage: boolean;
  readonly proxy: string;
}

/** The answer to a question that may be left empty, or answered with "none". */
export function given(answer: string): string | undefined {
  return ['', 'none'].includes(answer.trim()) ? undefined : answer.trim();
}

export function endpointsOf({ backend, login, refresh, logout }: Options): [string, string][] {
  // Hasura's functions include no sign-out.
  const answers = { login, refresh, logout: backend === 'hasura' ? '' : logout };
  return Object.entries(answers)
    .filter(([, url]) => given(url))
    .map(([name, url]) => [name, url.trim()]);
}
