import { badConfig } from '../core/auth-error';
import type { AuthBackend } from '../core/backend';
import type { AuthEndpoints } from '../core/ports';
import { dig } from '../core/unknown-data';
import type { AuthStorageChoice } from '../platform/storage';
import type { AuthOptions } from './injection-tokens';

type Rule = readonly [test: (value: unknown) => unknown, mend: string];

const isText = (value: unknown): value is string => typeof value === 'string' && !!value.trim();

function isUrl(value: unknown): boolean {
  try {
    // Takes `localhost:3000` for a scheme, and so turns it down.
    return isText(value) && !!new URL(value, 'http://host').host && !value.includes('*');
  } catch {
    return false;
  }
}

const URL_RULE: Rule = [isUrl, "a URL like '/api/login'"];
const ROUTE: Rule = [(value) => isText(value) && /^\/(?!\/)/.test(value), "a route like '/login'"];
export const DURATION: Rule = [
  (value) => Number.isFinite(value) && (value as number) >= 0,
  'a number of milliseconds',
];
export const POSITIVE_DURATION: Rule = [
  (value) => value && DURATION[0](value),
  'a number of milliseconds above 0',
];

/** Checks each given option, and the `required` one in any case. */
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

export function checkEndpoints(endpoints: AuthEndpoints | null): asserts endpoints {
  if (!endpoints) {
    throw badConfig('give provideAuth({ endpoints }) or AUTH_ENDPOINTS in the root providers');
  }
  check('endpoints.', endpoints, { login: URL_RULE, refresh: URL_RULE, logout: URL_RULE }, 'login');
}

export function checkOptions(options: AuthOptions): void {
  check('', options, {
    apiUrls: [
      // A bare host name would be read as a path of this origin.
      (urls) =>
        Array.isArray(urls) && urls.every((url) => isUrl(url) && !/^[\w-]+\./.test(url as string)),
      "a list of URLs like ['https://api.example.com'], with no wildcard",
    ],
    loginRoute: ROUTE,
    homeRoute: ROUTE,
    forbiddenRoute: ROUTE,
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
