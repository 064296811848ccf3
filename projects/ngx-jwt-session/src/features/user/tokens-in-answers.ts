import { HttpResponse } from '@angular/common/http';
import { tap } from 'rxjs';
import type { AuthTokens } from '../../core/backend';
import type { StateMachine } from '../../core/state-machine';
import type { SessionId, SessionRecord } from '../../core/tabs/record';
import { unlessItThrows } from '../../core/unknown-data';
import type { HttpEvents } from '../../platform/http/replies';
import type { UserCall } from './ask-url';

/**
 * Some servers put a new token in every reply, and the app hands each to `updateTokens`. One that
 * has come with the user needs no further question, whose reply would only bring the next one.
 */
export class TokensInAnswers {
  readonly #state: StateMachine;
  /** The headers and the body of the live session's last reply from the user's `url`. */
  #lastReply?: string;
  readonly #found = new WeakMap<AuthTokens, SessionId | undefined>();

  constructor(state: StateMachine) {
    this.#state = state;
  }

  /** Sees the reply to `call` before the app's interceptors do. */
  watch(events: HttpEvents, { askedFor }: UserCall): HttpEvents {
    return events.pipe(
      tap((event) => {
        if (!(event instanceof HttpResponse) || askedFor !== this.#state.active?.record.id) return;
        const { headers, body } = event;
        const parts = [body, headers.keys().map((name) => headers.getAll(name))];
        this.#lastReply = unlessItThrows(() => JSON.stringify(parts));
      }),
    );
  }

  /** Finds new tokens in that reply, and remembers it: by their turn there may be a later reply. */
  find(tokens: AuthTokens): boolean {
    const isFound = !!tokens.accessToken && !!this.#lastReply?.includes(tokens.accessToken);
    if (isFound) this.#found.set(tokens, this.#state.active?.record.id);
    return isFound;
  }

  cameWithUserOf({ id }: SessionRecord, tokens: AuthTokens): boolean {
    return this.#found.get(tokens) === id;
  }

  /** For the end of a session. */
  forget(): void {
    this.#lastReply = undefined;
  }
}
