import { inject } from '@angular/core';
import { ApolloLink } from '@apollo/client';
import type { Observable } from 'rxjs';
import { CacheGuard } from '../graphql/cache-guard';
import { withOwner } from '../graphql/owner';
import { isMutation } from '../graphql/verdict';
import { send } from '../session/send';
import { RUNTIME } from '../setup/runtime';
import { OperationExchange, type CallerContext } from './operation-exchange';

/**
 * Adds a fresh token to each operation, replays one that the server rejects, and empties the cache
 * when the user changes. Call it in an injection context, and put it right before the HTTP link.
 *
 * @example
 * provideApollo(() => ({
 *   link: ApolloLink.from([authLink(), inject(HttpLink).create({ uri: '/graphql' })]),
 *   cache: new InMemoryCache(),
 * }))
 */
export function authLink(): ApolloLink {
  const runtime = inject(RUNTIME);
  const cacheGuard = inject(CacheGuard);
  const { session } = runtime;
  /** A link further up may send an operation again. It is still its first session's. */
  const owners = new WeakMap<ApolloLink.Operation, string>();

  const handle = (
    operation: ApolloLink.Operation,
    forward: ApolloLink.ForwardFunction,
  ): Observable<ApolloLink.Result> => withOwner(session, () => run(operation, forward));

  const run = (
    operation: ApolloLink.Operation,
    forward: ApolloLink.ForwardFunction,
  ): Observable<ApolloLink.Result> => {
    const { active } = session.state;
    const exchange = new OperationExchange(session.env, operation, forward);
    const { uri } = operation.getContext() as CallerContext;
    const url = typeof uri === 'function' ? uri(operation) : uri;
    const isLeftAlone =
      exchange.isSkipped(active?.tokenHeader) || (url !== undefined && !runtime.isApiUrl(url));
    const id = isLeftAlone ? undefined : (owners.get(operation) ?? active?.record.id);
    if (id) owners.set(operation, id);
    const restart =
      id || isMutation(operation)
        ? undefined
        : (): Observable<ApolloLink.Result> => handle(operation, forward);
    return cacheGuard.watch(operation.client, exchange, send(session, id, exchange), restart);
  };
  return new ApolloLink(handle);
}
