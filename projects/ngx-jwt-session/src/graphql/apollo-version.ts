import * as apollo from '@apollo/client/core';
import * as errors from '@apollo/client/errors';
import { badConfig } from '../core/auth-error';

// An app may have any version of Apollo installed, for its own use. A named import of what an older
// one lacks would fail in the bundler, with no word about versions. So would the root entry point
// of Apollo Client 3, which needs React.
export const { CombinedGraphQLErrors, ServerError, ServerParseError } = errors;

const OLDEST_VERSION = '4.2.3';

/** Throws if the installed Apollo Client is too old for the link of that name. */
export function checkApolloVersion(link: string): void {
  // To read `version` keeps all of Apollo in the bundle, so production tells only 3 from 4.
  const isTooOld = ngDevMode ? isOlder(apollo, OLDEST_VERSION) : !ServerError;
  if (isTooOld) throw badConfig(`${link} needs @apollo/client ${OLDEST_VERSION} or later`);
}

/** Apollo Client 3 exports no `version`. */
function isOlder({ version = '3' }: { readonly version?: string }, wanted: string): boolean {
  return version.localeCompare(wanted, 'en', { numeric: true }) < 0;
}
