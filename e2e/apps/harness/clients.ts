/** The providers for the tests of ways in and of other clients, by the name in `setup.recipe`. */
export const clientRecipes = {};

/** More functions for `window.app`. This runs in an injection context. */
export function clientActions() {
  return {};
}
