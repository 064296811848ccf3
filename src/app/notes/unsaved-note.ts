import { inject, Injectable } from '@angular/core';
import { AuthService } from 'ngx-jwt-session';

const STORAGE_KEY = 'sample.unsavedNote';

export interface Unsaved {
  readonly text: string;
  /** The server adds one note for each key, so it is safe to send this again. */
  readonly key: string;
  readonly userKey?: string;
}

/** The note that the server has yet to confirm. It outlasts a reload, but not its user. */
@Injectable({ providedIn: 'root' })
export class UnsavedNote {
  private readonly auth = inject(AuthService);
  private note = readStored();

  constructor() {
    this.auth.events$.subscribe(() => this.get() || this.set(undefined));
  }

  get(): Unsaved | undefined {
    return this.note?.userKey === this.auth.userKey() ? this.note : undefined;
  }

  /** The same text again is a retry, and so keeps its key. */
  begin(text: string): Unsaved {
    const last = this.get();
    const key = last?.text === text ? last.key : crypto.randomUUID();
    return this.set({ text, key, userKey: this.auth.userKey() });
  }

  set<T extends Unsaved | undefined>(note: T): T {
    this.note = note;
    try {
      if (note) sessionStorage.setItem(STORAGE_KEY, JSON.stringify(note));
      else sessionStorage.removeItem(STORAGE_KEY);
    } catch {
      // With no storage, the note lasts as long as the page.
    }
    return note;
  }
}

function readStored(): Unsaved | undefined {
  try {
    return (JSON.parse(sessionStorage.getItem(STORAGE_KEY) ?? '') as Unsaved | null) ?? undefined;
  } catch {
    return undefined;
  }
}
