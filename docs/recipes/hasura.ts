import { provideAuth, withBackend, withSlidingSession } from 'ngx-jwt-session';
import { hasura } from 'ngx-jwt-session/backends';

export const auth = provideAuth(
  { endpoints: { login: '/v1/graphql', refresh: '/v1/graphql' } },
  withBackend(hasura()),
  withSlidingSession(),
);
