import { inject, provideAppInitializer } from '@angular/core';
import { gql, makeVar } from '@apollo/client';
import { Apollo } from 'apollo-angular';
import { AuthService, onUserLeaves } from 'ngx-jwt-session';

export const cart = makeVar<string[]>([]);

export const THEME = gql`
  query Theme {
    theme @client
  }
`;

export const resetLocalState = provideAppInitializer(() => {
  const { cache } = inject(Apollo).client;
  const writeDefaults = (): unknown => cache.writeQuery({ query: THEME, data: { theme: 'light' } });
  writeDefaults();
  onUserLeaves(() => {
    cart([]);
    writeDefaults();
  });
  // A visitor's login empties the cache too, although nobody has left.
  inject(AuthService).events$.subscribe(({ type }) => type === 'signed-in' && writeDefaults());
});
