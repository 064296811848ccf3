import { inject } from '@angular/core';
import type { ApolloCache, ApolloLink } from '@apollo/client';
import { tap, type Observable } from 'rxjs';
import { RUNTIME } from '../../runtime/runtime';
import { checkApolloVersion } from '../apollo-version';
import { CacheGuard } from '../cache-guard';
import { onceUserIsKnown, Origins } from '../origins';
import { isMutation } from '../verdict';
import { OperationExchange } from './operation-exchange';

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
  const runtime = inject(RUNTIME);
  const cacheGuard = inject(CacheGuard);
  const { session } = runtime;
  if (cache) cacheGuard.guard(cache);

  const run = (operation: ApolloLink.Operation, forward: ApolloLink.ForwardFunction): Results => {
    const exchange = new OperationExchange(runtime, operation, forward);
    const isLeftAlone = exchange.isLeftAlone(session.state.active?.tokenHeader ?? 'Authorization');
    const owner = isLeftAlone ? undefined : origins.ownerOf(operation);
    const results = session.sender
      .send(owner, exchange)
      .pipe(tap(() => origins.markAuthorized(operation, !exchange.isBare)));
    const restart =
      owner || isMutation(operation) ? undefined : (): Results => run(operation, forward);
    return cacheGuard.watch(operation.client, exchange, results, restart);
  };
  const origins = new Origins(session);
  return origins.link((operation, forward) =>
    onceUserIsKnown(session, () => run(operation, forward)),
  );
}
