import * as graphqlWs from 'graphql-ws';
import { badConfig } from '../../core/auth-error';

/** For development mode only, because it keeps the server half of graphql-ws in the bundle. */
export function checkGraphqlWsVersion(): void {
  // The package exports no version. `isMessage` was removed in 6.
  if ('isMessage' in graphqlWs) throw badConfig('authWsLink needs graphql-ws 6.0.3 or later');
}
