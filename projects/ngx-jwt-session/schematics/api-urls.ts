import type { Tree } from '@angular-devkit/schematics';
import { endpointsOf, given, type Options } from './options.ts';

/** The origin, if the URL has one, and the first segment of its path. */
const URL_START = /^((?:\w+:)?\/\/[^/?#]+)?((?:\.*\/)*[^/?#]*)/;

/** Where the app's API probably is. `/auth/login` stands for all of `/auth`. */
export function guessApiUrls(tree: Tree, options: Options): string[] {
  const urls = [...endpointsOf(options).map(([, url]) => url), given(options.user) ?? []].flat();
  const starts = urls.map((url) => URL_START.exec(url)!);
  // Another origin does not serve the app's static files, so all of it may be the API.
  // A relative URL like `login.php` gets `./`, or the library would take it for a host name.
  const apiUrls = starts.map(([, origin, path]) => origin ?? path.replace(/^(?=[\w-]+\.)/, './'));
  // The endpoints need not be where the rest of the API is, so its usual places are added.
  if (starts.some(([, origin]) => !origin)) {
    apiUrls.push('/api');
    if (/"(@apollo\/client|graphql)"/.test(String(tree.read('package.json')))) {
      apiUrls.push('/graphql');
    }
  }
  return [...new Set(apiUrls)];
}
