import { ApolloLink, type ApolloClient } from '@apollo/client/core';
import { from, map, switchMap, type Observable } from 'rxjs';
import type { ActiveSession, UserSessionId } from '../core/active-session';
import { sessionGone } from '../core/auth-error';
import type { Session } from '../core/session';
import { isPending } from '../core/time-limit';
import { isSameUser } from '../core/user-source';
import { isMutation } from './verdict';

/** The key in an operation's context. Links that copy an operation keep its context. */
const ORIGIN = 'ngxJwtSessionOrigin';

interface Origin {
  readonly userSessionId: UserSessionId | undefined;
  /** It has gone out with its user's token. */
  wasAuthorized?: boolean;
}

/**
 * Knows in which session the app made each operation. A link above ours can hold an operation for
 * any time, or send it again, so the session at the time it reaches us says nothing.
 */
export class Origins {
  readonly #session: Session;
  /** Our link, and each chain that is known to begin with it. */
  readonly #beginningWithOurs = new WeakSet<ApolloLink>();
  /** For each client, the chain that we have put our marking link on top of. */
  readonly #markedChains = new WeakMap<ApolloClient, ApolloLink>();
  /** The first user since the link was made. An operation with no mark may be theirs. */
  #earliestUser?: ActiveSession;

  constructor(session: Session) {
    this.#session = session;
    this.#earliestUser = session.state.active;
    session.state.changes.subscribe(() => (this.#earliestUser ??= session.state.active));
  }

  /** Makes the link whose operations these are. */
  link(request: ApolloLink.RequestHandler): ApolloLink {
    const follow = (chain: ApolloLink): ApolloLink => {
      this.#beginningWithOurs.add(chain);
      // `ApolloLink.from` goes through this too.
      chain.concat = (...links) => follow(ApolloLink.prototype.concat.apply(chain, links));
      return chain;
    };
    return follow(new ApolloLink(request));
  }

  /** An operation made while nobody was signed in belongs to whoever is by now. */
  userSessionOf(operation: ApolloLink.Operation): UserSessionId | undefined {
    const marked = operation.getContext()[ORIGIN] as Origin | undefined;
    const userSessionId = marked ? marked.userSessionId : this.#guessUserSession(operation);
    this.#markFromNowOn(operation.client);
    const origin: Origin = marked?.userSessionId
      ? marked
      : { userSessionId: userSessionId ?? this.#currentUserSession() };
    operation.setContext({ [ORIGIN]: origin });
    return origin.userSessionId;
  }

  /** Marks that the operation's results are its user's own data. */
  markAuthorized(operation: ApolloLink.Operation, wasAuthorized: boolean): void {
    const origin = operation.getContext()[ORIGIN] as Origin | undefined;
    if (origin) origin.wasAuthorized = wasAuthorized;
  }

  #currentUserSession(): UserSessionId | undefined {
    return this.#session.state.active?.userSessionId;
  }

  /**
   * We learn of a client only from its first operation, which so has no mark. If the user has
   * changed and another link could have held it, a mutation is taken for the earlier user's.
   */
  #guessUserSession(operation: ApolloLink.Operation): UserSessionId | undefined {
    const earliest = this.#earliestUser;
    const { active } = this.#session.state;
    const hasUserChanged = earliest && active && !isSameUser(this.#session.user, earliest, active);
    const mayHaveBeenHeld = !this.#beginningWithOurs.has(operation.client.link);
    return hasUserChanged && mayHaveBeenHeld && isMutation(operation)
      ? earliest.userSessionId
      : undefined;
  }

  /** Puts a link above all of the client's, where an operation arrives as soon as it is made. */
  #markFromNowOn(client: ApolloClient): void {
    if (this.#markedChains.get(client) === client.link) return;
    const marker = new ApolloLink((operation, forward) => {
      operation.setContext({ [ORIGIN]: { userSessionId: this.#currentUserSession() } });
      return forward(operation).pipe(map((result) => this.#checked(operation, result)));
    });
    client.setLink(ApolloLink.from([marker, client.link]));
    this.#markedChains.set(client, client.link);
  }

  /** A link above ours can hold a result too, until its session is over. */
  #checked(operation: ApolloLink.Operation, result: ApolloLink.Result): ApolloLink.Result {
    const origin = operation.getContext()[ORIGIN] as Origin | undefined;
    if (origin?.wasAuthorized && origin.userSessionId !== this.#currentUserSession()) {
      throw sessionGone(this.#session.state.active);
    }
    return result;
  }
}

/** Calls `proceed` as soon as it is known who is signed in. */
export function onceUserIsKnown<T>(session: Session, proceed: () => Observable<T>): Observable<T> {
  const userSessionId = session.requests.currentUserSession();
  return isPending(userSessionId) ? from(userSessionId).pipe(switchMap(proceed)) : proceed();
}
