/** The flags of `ng add`, as `schema.json` describes them. */
export interface Options {
  readonly project?: string;
  readonly backend:
    'rest' | 'rest-cookie' | 'cookie-session' | 'graphql' | 'oauth2' | 'simple-jwt' | 'hasura';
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

/**
 * Fills in each endpoint that was left at `auto`. A prompt's default cannot depend on an earlier
 * answer, so the schema cannot do that.
 */
export function withDefaultEndpoints(options: Options, graphqlUrl: string): Options {
  const isGraphql = options.backend === 'graphql';
  const urlOf = (name: 'login' | 'refresh' | 'logout', forGraphql: string): string => {
    if (options[name].trim() !== 'auto') return options[name];
    return isGraphql ? forGraphql : `/api/${name}`;
  };
  const login = urlOf('login', graphqlUrl);
  return { ...options, login, refresh: urlOf('refresh', login), logout: urlOf('logout', login) };
}

export function endpointsOf({ backend, login, refresh, logout }: Options): [string, string][] {
  // Hasura's functions include no sign-out.
  const answers = { login, refresh, logout: backend === 'hasura' ? '' : logout };
  return Object.entries(answers)
    .filter(([, url]) => given(url))
    .map(([name, url]) => [name, url.trim()]);
}
