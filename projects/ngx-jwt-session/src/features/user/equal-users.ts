import { isObject, unlessItThrows } from '../../core/unknown-data';

/**
 * Lets an equal user keep their identity, so that no signal fires for a load that brings no news.
 */
export class EqualUsers {
  /** What each user was like when they came, in full and as JSON can carry them between tabs. */
  readonly #texts = new WeakMap<object, { readonly full?: string; readonly ofCopy?: string }>();

  /**
   * The one of the `known` users that equals `user`, or else `user`. A copy has been through JSON.
   */
  among(known: unknown[], user: unknown, isCopy = false): unknown {
    const full = textOf(user);
    if (!full || !isObject(user)) return user;
    const equal = known.find((each) => {
      if (each === user) return true;
      const texts = this.#texts.get(each as object);
      return full === (isCopy ? texts?.ofCopy : texts?.full);
    });
    if (!equal) this.#texts.set(user, { full, ofCopy: textOf(JSON.parse(JSON.stringify(user))) });
    return equal ?? user;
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
