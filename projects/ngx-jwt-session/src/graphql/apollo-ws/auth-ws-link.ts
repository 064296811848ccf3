import { inject, NgZone } from '@angular/core';
import { ApolloLink } from '@apollo/client/core';
import { NEVER, Observable, tap } from 'rxjs';
import type { ActiveSession, UserSessionId } from '../../core/active-session';
import { AuthError, badConfig, sessionGone } from '../../core/auth-error';
import type { RequestKind } from '../../core/requests/request-adapter';
import type { Session } from '../../core/session';
import { injectRuntime } from '../../runtime/runtime';
import { checkApolloVersion } from '../apollo-version';
import { CacheGuard } from '../cache-guard';
import { onceUserIsKnown, Origins } from '../origins';
import { isMutation } from '../verdict';
import { Connection, type AuthWsLinkOptions } from './connection';
import { checkGraphqlWsVersion } from './graphql-ws-version';
import { SocketOperation } from './socket-operation';

type Results = Observable<ApolloLink.Result>;

const HANDSHAKE: RequestKind = { isRead: true, needsCsrfToken: false };

/**
 * A terminating link for subscriptions over graphql-ws. It connects with a fresh token, carries
 * subscriptions across expiries and outages, and ends them with their session. Call it in an
 * injection context.
 *
 * @example
 * ApolloLink.split(
 *   ({ operationType }) => operationType === 'subscription',
 *   authWsLink({ url: '/graphql' }),
 *   ApolloLink.from([authLink(), httpLink]),
 * )
 */
export function authWsLink(options: AuthWsLinkOptions): ApolloLink {
  checkApolloVersion('authWsLink');
  if (ngDevMode) checkGraphqlWsVersion();
  if (!options.url) throw badConfig('authWsLink needs a url');
  const runtime = injectRuntime();
  if (runtime.isServer) return new ApolloLink(() => NEVER);
  const cacheGuard = inject(CacheGuard);
  const zone = inject(NgZone);
  const { session } = runtime;
  const currentId = (): UserSessionId | undefined => session.state.active?.userSessionId;
  /** The newest is last. An older one lives on while other operations are content with it. */
  let connections: Connection[] = [];

  const connect = async (id?: UserSessionId, rejected?: ActiveSession): Promise<Connection> => {
    const open = (): Connection | undefined => {
      if (id !== currentId() || runtime.destroyed.aborted) throw sessionGone(currentId());
      connections = connections.filter(({ isLost }) => !isLost);
      const newest = connections.at(-1);
      return rejected && newest?.active === rejected ? undefined : newest;
    };
    const shared = session.state.name !== 'held' && open();
    if (shared) return shared;
    const url = typeof options.url === 'function' ? await options.url() : options.url;
    const active = rejected
      ? ((await session.authorizer.reauthorize({ active: rejected }, HANDSHAKE))?.active ??
        rejected)
      : id && (await session.waitForToken(id));
    if (!active) await waitForLogout(session);
    if (!open()) connections.push(new Connection(runtime, options, active, url));
    return connections.at(-1)!;
  };

  const handle = (operation: ApolloLink.Operation): Results =>
    onceUserIsKnown(session, () => run(operation, origins.userSessionOf(operation)));

  const run = (operation: ApolloLink.Operation, id: UserSessionId | undefined): Results => {
    const running = new SocketOperation(session, options, operation, (rejected) =>
      connect(id, rejected),
    );
    const restart = id || isMutation(operation) ? undefined : (): Results => handle(operation);
    const results = running.results().pipe(tap(() => origins.markAuthorized(operation, !!id)));
    return cacheGuard.watch(operation.client, running, results, restart);
  };

  session.state.changes.subscribe({
    next: () =>
      connections.forEach((each) => each.active?.userSessionId === currentId() || each.close()),
    complete: () => connections.forEach((each) => each.close()),
  });
  const origins = new Origins(session);
  return origins.link(
    (operation) =>
      new Observable((subscriber) =>
        handle(operation).subscribe({
          next: (result) => zone.run(() => subscriber.next(result)),
          error: (error: unknown) => zone.run(() => subscriber.error(error)),
          complete: () => zone.run(() => subscriber.complete()),
        }),
      ),
  );
}

/** A handshake cannot go without cookies, so a visitor's waits until the last user's are gone. */
async function waitForLogout({ authorizer }: Session): Promise<void> {
  const { added } = await authorizer.authorize(undefined, HANDSHAKE);
  if (added?.withoutCookies) {
    throw new AuthError('unavailable', 'The logout has not reached the server yet.');
  }
}
