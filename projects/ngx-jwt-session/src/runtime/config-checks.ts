import { badConfig } from '../core/auth-error';
import type { AuthBackend } from '../core/backend';
import type { AuthEndpoints } from '../core/ports';
import { dig } from '../core/unknown-data';
import type { AuthStorageChoice } from '../platform/storage';
import type { AuthOptions } from './injection-tokens';

export type Rule = readonly [test: (value: unknown) => unknown, fix: string];

const isText = (value: unknown): value is string => typeof value === 'string' && !!value.trim();

export function isUrl(value: unknown): boolean {
  try {
    // Takes `localhost:3000` for a scheme, and so turns it down.
    return isText(value) && !!new URL(value, 'http://host').host && !value.includes('*');
  } catch {
    return false;
  }
}

const ROUTE: Rule = [(value) => isText(value) && /^\/(?!\/)/.test(value), "a route like '/login'"];
export const BOOLEAN: Rule = [(value) => typeof value === 'boolean', 'true or false'];
export const DURATION: Rule = [
  (value) => Number.isFinite(value) && (value as number) >= 0,
  'a number of milliseconds',
];
export const POSITIVE_DURATION: Rule = [
  (value) => value && DURATION[0](value),
  'a number of milliseconds above 0',
];

/** Checks each given option, and the `required` one in any case. For development mode. */
export function check(
  where: string,
  options: object | null | undefined,
  rules: Record<string, Rule>,
  required?: string,
): void {
  const names = new Set([required ?? [], Object.keys(options ?? {})].flat());
  for (const name of names) {
    const value = dig(options, name);
    const rule = rules[name] as Rule | undefined;
    if (!rule) throw badConfig(`${where}${name} is unknown. Use ${Object.keys(rules).join(', ')}`);
    if ((value !== undefined || name === required) && !rule[0](value)) {
      throw badConfig(`${where}${name} must be ${rule[1]}`);
    }
  }
}

export function checkEndpoints(endpoints: AuthEndpoints | null | undefined): asserts endpoints {
  if (ngDevMode && endpoints === undefined) {
    throw badConfig(
      'the factory of AUTH_ENDPOINTS returned undefined, so the session has started before your initializer ' +
        'was done. withEnabledBlockingInitialNavigation() runs guards that early: drop it, or load the ' +
        'config before bootstrapApplication. A request with no SKIP_AUTH starts the session too',
    );
  }
  if (!endpoints) {
    throw badConfig(
      ngDevMode &&
        'give provideAuth({ endpoints }) or AUTH_ENDPOINTS in the root providers. In a unit ' +
          "test, give provideAuthTesting() from 'ngx-jwt-session/testing' (docs/testing.md)",
    );
  }
  if (ngDevMode) {
    const rule: Rule = [isUrl, "a URL like '/api/login'"];
    check('endpoints.', endpoints, { login: rule, refresh: rule, logout: rule }, 'login');
  }
  // A wrong URL could send a password or a token astray, so URLs are checked in production too.
  const { login, refresh = login, logout = login } = endpoints;
  if (![login, refresh, logout].every(isUrl)) throw badConfig('endpoints must be URLs');
}

function areApiUrls(urls: unknown): boolean {
  // A bare host name would be read as a path of this origin.
  return Array.isArray(urls) && urls.every((url) => isUrl(url) && !/^[\w-]+\./.test(url as string));
}

export function checkOptions(options: AuthOptions): void {
  if (ngDevMode) checkEveryOption(options);
  if (!areApiUrls(options.apiUrls ?? [])) throw badConfig('apiUrls must be a list of URLs');
}

function checkEveryOption(options: AuthOptions): void {
  check('', options, {
    apiUrls: [areApiUrls, "a list of URLs like ['https://api.example.com'], with no wildcard"],
    loginRoute: ROUTE,
    homeRoute: ROUTE,
    forbiddenRoute: ROUTE,
    callbackRoute: ROUTE,
    refreshAheadMs: DURATION,
    timeoutMs: POSITIVE_DURATION,
    storageKey: [isText, 'a name'],
  });
}

export function checkParts(backend: AuthBackend, storage: AuthStorageChoice): void {
  const has = (part: unknown, ...methods: string[]): boolean =>
    methods.every((method) => typeof dig(part, method) === 'function');
  if (!has(backend, 'login', 'headers', 'isRefused')) {
    throw badConfig('the backend must come from a call like restBackend({ ... })');
  }
  const isNamed = ['local', 'session', 'memory'].includes(storage as string);
  if (!isNamed && !has(storage, 'getItem', 'setItem', 'removeItem')) {
    throw badConfig("the storage must be 'local', 'session', 'memory' or shaped like localStorage");
  }
}
