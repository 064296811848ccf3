export function isObject(value: unknown): value is Record<string, unknown> {
  return !!value && typeof value === 'object';
}

/** The value at a path of keys in data of unknown shape. */
export function dig(value: unknown, ...path: (string | number)[]): unknown {
  return path.reduce((parent, key) => (isObject(parent) ? parent[key] : undefined), value);
}

/** A positive, finite number, also if it came as a string. */
export function positive(value: unknown): number | undefined {
  const number = Number(value);
  return number > 0 && number < Infinity ? number : undefined;
}

/**
 * Runs one of the app's functions on data from outside. One that trips over the data, such as a
 * reply with no body, has found nothing in it.
 */
export function unlessItThrows<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

/**
 * The fields of headers, a query or a form as text, without those that are `undefined` or `null`.
 */
export function textFields(fields: object | undefined): Record<string, string> {
  const given = Object.entries(fields ?? {}).filter(([, value]) => (value ?? null) !== null);
  return Object.fromEntries(given.map(([name, value]) => [name, String(value)]));
}

/**
 * `URLSearchParams`, `HttpParams`, `FormData` or a `Map` as a plain object. Others stay as they
 * are.
 */
export function plainFields(value: unknown): unknown {
  const fields = value as Partial<Map<string, unknown>> | undefined;
  if (typeof fields?.get !== 'function' || typeof fields.keys !== 'function') return value;
  return Object.fromEntries([...fields.keys()].map((name) => [name, fields.get!(name)]));
}
