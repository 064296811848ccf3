import { ApolloLink, HttpLink, InMemoryCache } from '@apollo/client';
import { provideApollo } from 'apollo-angular';
import { authFetch } from 'ngx-jwt-session';
import { authLink } from 'ngx-jwt-session/apollo';

export const apollo = provideApollo(() => {
  const cache = new InMemoryCache();
  const http = new HttpLink({ uri: '/graphql', fetch: authFetch() });
  return { cache, link: ApolloLink.from([authLink({ cache }), http]) };
});
