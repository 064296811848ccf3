import { posix } from 'node:path';
import { chain, url, type Rule, type Tree } from '@angular-devkit/schematics';
import { addRootProvider } from '@schematics/angular/utility';
import { insertImport } from '@schematics/angular/utility/ast-utils';
import { applyToUpdateRecorder } from '@schematics/angular/utility/change';
import { hasPackage, type App } from './app.ts';
import { LIBRARY } from './providers.ts';
import { importPath, parse, textOf } from './syntax.ts';

interface Recipe {
  /** The package whose dialogs it closes. */
  readonly needs: string;
  /** Its path in `docs/recipes`, of which the build has put a copy beside the schematic. */
  readonly file: string;
  /** What the app calls its `providers`. */
  readonly name: string;
}

const RECIPES: readonly Recipe[] = [
  { needs: '@angular/material', file: 'dialogs/material.ts', name: 'materialSessionCleanup' },
  {
    needs: '@ng-bootstrap/ng-bootstrap',
    file: 'dialogs/ng-bootstrap.ts',
    name: 'ngBootstrapSessionCleanup',
  },
  { needs: '@ionic/angular', file: 'ionic.ts', name: 'ionicSessionCleanup' },
];

/** Copies in the recipe for each dialog package that the app has, and adds it to the root providers. */
export function addDialogRecipes(app: App): Rule {
  return (tree) => chain(recipesFor(tree).map((recipe) => addRecipe(app, recipe)));
}

/** For an app that has the library already, and is left as it is. */
export function hintsOnDialogRecipes(tree: Tree, app: App): string[] {
  // Copies from version 1.1 have a function of their own, `whenUserLeaves`.
  const copies = app.sources
    .map((path) => textOf(tree, path))
    .filter((text) => /onUserLeaves|whenUserLeaves/.test(text));
  return recipesFor(tree)
    .filter(({ needs }) => !copies.some((text) => text.includes(needs)))
    .map(hintOn);
}

function hintOn({ needs, file }: Recipe): string {
  return (
    `To close the dialogs of ${needs} when the session ends, add the providers of ` +
    `node_modules/${LIBRARY}/docs/recipes/${file}.`
  );
}

function recipesFor(tree: Tree): Recipe[] {
  return RECIPES.filter(({ needs }) => hasPackage(tree, needs));
}

function addRecipe(app: App, recipe: Recipe): Rule {
  return (tree, context) => {
    const { needs, file, name } = recipe;
    const copy = posix.join('/', app.sourceRoot, 'app/session-cleanup', posix.basename(file));
    const mentionsName = (path: string): boolean => textOf(tree, path).includes(name);
    if (tree.exists(copy) || app.sources.some(mentionsName)) {
      return context.logger.warn(hintOn(recipe));
    }
    const text = (url('./recipes')(context) as Tree).readText(file);
    tree.create(copy, withAppsIonicImport(tree, app, text));
    context.logger.info(`${copy.slice(1)} closes the dialogs of ${needs} when the session ends.`);
    return chain([
      addRootProvider(app.name, ({ code }) => code`${name}`),
      (edited): void => importProviders(edited, app.sources.find(mentionsName)!, copy, name),
    ]);
  };
}

/** Up to Ionic 8, an app that uses the standalone entry point must not import the main one too. */
function withAppsIonicImport(tree: Tree, app: App, text: string): string {
  const standalone = '@ionic/angular/standalone';
  const isUsed = app.sources.some((path) => textOf(tree, path).includes(standalone));
  return isUsed ? text.replace(`'@ionic/angular'`, `'${standalone}'`) : text;
}

function importProviders(tree: Tree, path: string, recipe: string, name: string): void {
  const from = importPath(path, recipe.replace(/\.ts$/, ''));
  const recorder = tree.beginUpdate(path);
  applyToUpdateRecorder(recorder, [
    insertImport(parse(tree, path), path, 'providers', from, false, name),
  ]);
  tree.commitUpdate(recorder);
}
