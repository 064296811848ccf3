import { inject, Injectable, linkedSignal, type WritableSignal } from '@angular/core';
import { Apollo } from 'apollo-angular';
import { AuthService } from 'ngx-jwt-session';
import { firstValueFrom } from 'rxjs';
import { ADD_NOTE, changeNotes } from './operations';

const STORAGE_KEY = 'sample.unsavedNote';

/** A note that has been sent, and that the server has yet to confirm. */
interface Sent {
  readonly text: string;
  /** The server adds one note for each key, so it is safe to send this again. */
  readonly key: string;
  readonly userKey?: string;
}

/** The note that is being written and saved. It outlasts the notes page, but not its user. */
@Injectable({ providedIn: 'root' })
export class UnsavedNote {
  private readonly auth = inject(AuthService);
  private readonly apollo = inject(Apollo);
  private sent = readStored();

  readonly draft = this.perUser(() => this.ownSent()?.text ?? '');
  readonly isSaving = this.perUser(() => false);
  readonly error = this.perUser<unknown>(() => undefined);

  constructor() {
    this.auth.events$.subscribe(() => this.ownSent() ?? this.keep(undefined));
  }

  /** The text stays in `draft` until it is saved. To save the same text again is a retry. */
  async save(): Promise<void> {
    const text = this.draft();
    if (!text.trim()) return;
    const last = this.ownSent();
    const key = last?.text === text ? last.key : crypto.randomUUID();
    this.keep({ text, key, userKey: this.auth.userKey() });
    this.isSaving.set(true);
    this.error.set(undefined);
    const { data, error } = await firstValueFrom(
      this.apollo.mutate({ mutation: ADD_NOTE, variables: { text, key } }),
    ).catch((error: unknown) => ({ data: undefined, error }));
    // Another try has saved this note first, or its user has left.
    if (this.ownSent()?.key !== key) return;
    this.isSaving.set(false);
    this.error.set(error);
    if (!data) return;
    const note = data.addNote;
    this.keep(undefined);
    this.draft.update((own) => (own === text ? '' : own));
    changeNotes(this.apollo, (notes) => [note, ...notes.filter(({ id }) => id !== note.id)]);
  }

  /** A signal that starts anew for each user. */
  private perUser<T>(first: () => T): WritableSignal<T> {
    return linkedSignal({ source: this.auth.userKey, computation: first });
  }

  private ownSent(): Sent | undefined {
    return this.sent?.userKey === this.auth.userKey() ? this.sent : undefined;
  }

  /** It is stored, so that it is still there after a reload. */
  private keep(sent: Sent | undefined): void {
    this.sent = sent;
    try {
      if (sent) sessionStorage.setItem(STORAGE_KEY, JSON.stringify(sent));
      else sessionStorage.removeItem(STORAGE_KEY);
    } catch {
      // With no storage, the note lasts until a reload.
    }
  }
}

function readStored(): Sent | undefined {
  try {
    return (JSON.parse(sessionStorage.getItem(STORAGE_KEY) ?? '') as Sent | null) ?? undefined;
  } catch {
    return undefined;
  }
}
