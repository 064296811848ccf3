import { SchematicsException, type Tree } from '@angular-devkit/schematics';
import { readWorkspace, type ProjectDefinition } from '@schematics/angular/utility';

/** The app that is being set up. */
export interface App {
  readonly name: string;
  readonly project: ProjectDefinition;
  readonly sourceRoot: string;
  /** Its TypeScript files, without the tests. */
  readonly sources: readonly string[];
}

export async function findApp(tree: Tree, wanted?: string): Promise<App> {
  const { projects } = await readWorkspace(tree);
  const apps = [...projects].filter(([, app]) => app.extensions['projectType'] === 'application');
  const found = apps.filter(([name]) => !wanted || name === wanted);
  if (found.length !== 1) {
    const names = apps.map(([name]) => name).join(', ') || 'there is none';
    throw new SchematicsException(`Name one of the workspace's apps with --project: ${names}.`);
  }
  const [[name, project]] = found;
  const sourceRoot = project.sourceRoot ?? `${project.root}/src`;
  return { name, project, sourceRoot, sources: sourcesIn(tree, sourceRoot) };
}

/** Whether the workspace's `package.json` lists a package. */
export function hasPackage(tree: Tree, name: string): boolean {
  const manifest = (tree.exists('package.json') ? tree.readJson('package.json') : {}) as Record<
    string,
    object | undefined
  >;
  return name in { ...manifest['dependencies'], ...manifest['devDependencies'] };
}

function sourcesIn(tree: Tree, root: string): string[] {
  const paths: string[] = [];
  tree.getDir(root).visit((path) => paths.push(path));
  return paths.filter((path) => /(?<!\.(spec|test|stories|d))\.ts$/.test(path));
}
