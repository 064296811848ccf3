import { runInInjectionContext } from '@angular/core';
import { ApolloClient, ApolloLink, InMemoryCache } from '@apollo/client';
import type { Tab } from './tab';

export function clientOf(tab: Tab, links: () => ApolloLink[]) {
  const link = runInInjectionContext(tab.app.injector, () => ApolloLink.from(links()));
  return new ApolloClient({ link, cache: new InMemoryCache(), devtools: { enabled: false } });
}
