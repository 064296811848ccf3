import { posix } from 'node:path';
import { SchematicsException, type Rule } from '@angular-devkit/schematics';
import { updateWorkspace } from '@schematics/angular/utility';
import type { App } from './app.ts';
import { endpointsOf, given, type Options } from './options.ts';

/** Has `ng serve` pass the API's paths on to `origin`, unless it has a proxy already. */
export function addProxy({ name, project }: App, options: Options, origin: string): Rule {
  const rule = { target: checkedOrigin(origin), changeOrigin: true };
  const rules = Object.fromEntries(patternsFor(options).map((pattern) => [pattern, rule]));
  return (tree, { logger }) => {
    const serve = project.targets.get('serve');
    if (!serve) return logger.warn(`No proxy was written: ${name} has no serve target.`);
    const file = posix.join(project.root, 'proxy.conf.json');
    const inUse = [serve.options, ...Object.values(serve.configurations ?? {})]
      .map((settings) => settings?.['proxyConfig'])
      .find((path) => typeof path === 'string');
    if (inUse || tree.exists(file)) {
      return logger.warn(`${inUse ?? file} was left alone. It needs ${JSON.stringify(rules)}.`);
    }
    tree.create(file, `${JSON.stringify(rules, null, 2)}\n`);
    return updateWorkspace(({ projects }) => {
      const target = projects.get(name)!.targets.get('serve')!;
      target.options = { ...target.options, proxyConfig: file };
    });
  };
}

function checkedOrigin(text: string): string {
  if (/^https?:\/\/[^/?#@]+\/?$/.test(text) && URL.canParse(text)) return new URL(text).origin;
  throw new SchematicsException(
    `--proxy takes an origin like http://localhost:3000, or none, not "${text}".`,
  );
}

/** `/api/login` stands for all of `/api`. */
function patternsFor(options: Options): string[] {
  const urls = [...endpointsOf(options).map(([, url]) => url), given(options.user) ?? ''];
  const patterns = urls
    .map((url) => /^(\/[^/?#]+)(\/?)/.exec(url))
    .filter((match) => match !== null)
    .map(([, first, hasMore]) => (hasMore ? `${first}/**` : first));
  if (!patterns.length) {
    throw new SchematicsException('--proxy needs endpoints that are paths, like /api/login.');
  }
  if (patterns.includes('/login')) {
    throw new SchematicsException(
      'A proxy for /login would hide the login page. Leave --proxy out, and see ' +
        'ngx-jwt-session/docs/cookies.md#a-proxy-for-ng-serve.',
    );
  }
  return patterns;
}
