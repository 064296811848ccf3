import type { ApolloLink } from '@apollo/client';
import { GraphQLWsLink } from '@apollo/client/link/subscriptions';
import { createClient, type Client, type ClientOptions } from 'graphql-ws';
import { Observable, ReplaySubject } from 'rxjs';
import type { ActiveSession } from '../../core/active-session';
import { badConfig, ignore } from '../../core/auth-error';
import { dig } from '../../core/unknown-data';
import type { Runtime } from '../../runtime/runtime';

type Params = Record<string, unknown> | undefined;

/** The options of graphql-ws's `createClient`. The link is always lazy. */
export interface AuthWsLinkOptions extends Omit<
  ClientOptions,
  'connectionParams' | 'lazy' | 'onNonLazyError'
> {
  /** Merged over the default payload. The function gets the token, or null when signed out. */
  readonly connectionParams?: Params | ((accessToken: string | null) => Params | Promise<Params>);
}

const STABLE_MS = 5000;
/** How graphql-ws closes when the server's `onConnect` throws. */
const SERVER_ERROR = 4500;

/** How a socket ended. */
export class SocketLost extends Error {
  readonly code: number;

  constructor(
    /** The close or error event. */
    override readonly cause: unknown,
    readonly wasAccepted: boolean,
    /** It served for a while, or for as long as its token was meant to last. */
    readonly wasStable: boolean,
    /** The server failed `connection_init` in its own way, so perhaps because of the token. */
    readonly wasTurnedAway: boolean,
  ) {
    const code = Number(dig(cause, 'code') ?? 1006);
    super(`The socket closed with code ${code}.`);
    this.code = code;
  }
}

/**
 * One socket with one token. It never reconnects: graphql-ws would give up on 4401, and would
 * otherwise try again without asking whose session it now is.
 */
export class Connection {
  isLost = false;
  /** Spreads many clients' returns after an outage, yet keeps one client's operations together. */
  readonly jitter = 0.75 + Math.random() / 4;
  readonly #runtime: Runtime;
  readonly #client: Client;
  readonly #loss = new ReplaySubject<never>();
  #acceptedAt?: number;
  #hasSentInit = false;

  constructor(
    runtime: Runtime,
    options: AuthWsLinkOptions,
    readonly active: ActiveSession | undefined,
    url: string,
  ) {
    const target = new URL(url, document.baseURI).href.replace(/^ws/, 'http');
    if (active && !runtime.isApiUrl(target)) {
      throw badConfig(`add ${new URL(target).origin} to apiUrls for authWsLink to send a token`);
    }
    this.#runtime = runtime;
    this.#client = createClient({
      connectionAckWaitTimeout: runtime.session.env.timeoutMs,
      ...options,
      url: target.replace(/^http/, 'ws'),
      lazy: true,
      retryAttempts: 0,
      connectionParams: async () => {
        const payload = await payloadFor(active, options);
        this.#hasSentInit = true;
        return payload;
      },
    });
    this.#client.on('connected', () => (this.#acceptedAt = runtime.session.env.clock.now()));
    this.#client.on('closed', (event) => this.close(event));
    this.#client.on('error', (error) => this.close(error));
  }

  /** Fails with `SocketLost` when the socket closes. */
  request(operation: ApolloLink.Operation): Observable<ApolloLink.Result> {
    return new Observable((subscriber) => {
      subscriber.add(this.#loss.subscribe(subscriber));
      if (subscriber.closed) return undefined;
      const results = new GraphQLWsLink(this.#client).request(operation);
      return this.#runtime.outside(() => results.subscribe(subscriber));
    });
  }

  close(cause?: unknown): void {
    if (this.isLost) return;
    this.isLost = true;
    const now = this.#runtime.session.env.clock.now();
    const since = this.#acceptedAt;
    const dueAt = this.active?.refreshAt ?? Infinity;
    const wasStable = !!since && (now - since >= STABLE_MS || (since < dueAt && now >= dueAt));
    // A message outside the protocol, such as Directus's "no", is an `Error`. An outage is an event.
    const isOddAnswer = cause instanceof Error || dig(cause, 'code') === SERVER_ERROR;
    const wasTurnedAway = this.#hasSentInit && !since && isOddAnswer;
    this.#loss.error(new SocketLost(cause, !!since, wasStable, wasTurnedAway));
    Promise.resolve(this.#client.dispose()).catch(ignore);
    // `dispose` would wait for a server that has not accepted the socket yet.
    if (!since) this.#client.terminate();
  }
}

/** The token goes where Spring, Hasura, Directus and graphql-ws's own recipes each look for it. */
async function payloadFor(
  active: ActiveSession | undefined,
  { connectionParams }: AuthWsLinkOptions,
): Promise<Params> {
  const token = active?.record.accessToken ?? null;
  const own = await (typeof connectionParams === 'function'
    ? connectionParams(token)
    : connectionParams);
  // With no token, the browser's cookies go with the handshake.
  if (!active || !token) return own;
  const headers = Object.fromEntries(active.headers);
  return {
    ...headers,
    [active.tokenHeader.toLowerCase()]: headers[active.tokenHeader],
    token,
    access_token: token,
    ...own,
    headers: { ...headers, ...(own?.['headers'] as object | undefined) },
  };
}
