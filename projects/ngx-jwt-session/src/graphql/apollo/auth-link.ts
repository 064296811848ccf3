import { inject } from '@angular/core';
import type { ApolloCache, ApolloLink } from '@apollo/client';
import { tap, type Observable } from 'rxjs';
import { injectRuntime } from '../../runtime/runtime';
import { checkApolloVersion } from '../apollo-version';
import { CacheGuard } from '../cache-guard';
import { onceUserIsKnown, Origins } from '../origins';
import { isMutation } from '../verdict';
import { OperationAdapter } from './operation-adapter';

type Results = Observable<ApolloLink.Result>;

/**
 * Adds a fresh token to each operation, replays one that the server rejects, and empties the cache
 * when the user changes. Call it in an injection context, and put it right before the HTTP link.
 *
 * Without `cache`, the link learns of the cache from the first operation that reaches it.
 *
 * @example
 * provideApollo(() => {
 *   const cache = new InMemoryCache();
 *   const http = inject(HttpLink).create({ uri: '/graphql' });
 *   return { cache, link: ApolloLink.from([authLink({ cache }), http]) };
 * })
 */
export function authLink({ cache }: { readonly cache?: ApolloCache } = {}): ApolloLink {
  checkApolloVersion('authLink');
  const runtime = injectRuntime();
  const cacheGuard = inject(CacheGuard);
  const { session } = runtime;
  if (cache) cacheGuard.guard(cache);

  const run = (operation: ApolloLink.Operation, forward: ApolloLink.ForwardFunction): Results => {
    const adapter = new OperationAdapter(runtime, operation, forward);
    const isLeftAlone = adapter.isLeftAlone(session.state.active?.tokenHeader ?? 'Authorization');
    const userSessionId = isLeftAlone ? undefined : origins.userSessionOf(operation);
    const results = session.requests
      .send(userSessionId, adapter)
      .pipe(tap(() => origins.markAuthorized(operation, !adapter.hasNoToken)));
    const restart =
      userSessionId || isMutation(operation) ? undefined : (): Results => run(operation, forward);
    return cacheGuard.watch(operation.client, adapter, results, restart);
  };
  const origins = new Origins(session);
  return origins.link((operation, forward) =>
    onceUserIsKnown(session, () => run(operation, forward)),
  );
}
