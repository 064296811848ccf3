import { isObject, unlessItThrows } from '../../core/unknown-data';

/** Lets an equal user keep their identity, so that no signal fires for a load that brings no news. */
export class UserIdentity {
  #user?: unknown;
  /** What the user was like when they came, in full and as JSON can carry them between tabs. */
  #text?: string;
  #textOfCopy?: string;

  /** The last user, if `user` equals them. `isCopy` says that `user` has been through JSON. */
  keep(user: unknown, isCopy = false): unknown {
    const text = textOf(user);
    if (text && text === (isCopy ? this.#textOfCopy : this.#text)) return this.#user;
    this.#text = text;
    this.#textOfCopy = unlessItThrows(() => textOf(JSON.parse(JSON.stringify(user))));
    return (this.#user = user);
  }
}

/** The same for equal values, whatever the order of their keys. Undefined for a circular one. */
function textOf(user: unknown): string | undefined {
  const normalise = (_key: string, value: unknown): unknown => {
    if (value instanceof Map || value instanceof Set) return [...value];
    if (!isObject(value) || Array.isArray(value)) return value;
    return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
  };
  return unlessItThrows(() => JSON.stringify(user, normalise));
}
