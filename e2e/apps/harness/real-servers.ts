/** The providers for each real server's test, by the name in `setup.recipe`. */
export const realServerRecipes = {};
