import { ApolloLink, HttpLink, InMemoryCache } from '@apollo/client';
import { provideApollo } from 'apollo-angular';
import { authFetch } from 'ngx-jwt-session';
import { authLink } from 'ngx-jwt-session/apollo';

export const apollo = provideApollo(() => ({
  link: ApolloLink.from([authLink(), new HttpLink({ uri: '/graphql', fetch: authFetch() })]),
  cache: new InMemoryCache(),
}));
