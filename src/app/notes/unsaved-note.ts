import { computed, effect, inject, Injectable, linkedSignal } from '@angular/core';
import { Apollo } from 'apollo-angular';
import { AuthService } from 'ngx-jwt-session';
import { ADD_NOTE, changeNotes, type Note } from './operations';
import { WriteStatus } from './write-status';

const STORAGE_KEY = 'sample.unsavedNote';

interface Draft {
  readonly text: string;
  /** The server adds one note for each key, so it is safe to send a draft again. */
  readonly key: string;
  readonly userKey?: string;
}

/** The note that is being written and saved. It outlasts its page and a reload, but not its user. */
@Injectable({ providedIn: 'root' })
export class UnsavedNote {
  private readonly auth = inject(AuthService);
  private readonly apollo = inject(Apollo);
  private readonly draft = linkedSignal(() => storedDraftOf(this.auth.userKey()));

  readonly text = computed(() => this.draft()?.text ?? '');
  /** Each draft has its own, so that a late failure of an earlier one is not shown. */
  readonly status = linkedSignal({
    source: this.draft,
    computation: () => new WriteStatus(this.auth.expiresAt),
  });

  constructor() {
    effect(() => this.auth.status() !== 'restoring' && store(this.draft()));
  }

  write(text: string): void {
    this.draft.set({ text, key: crypto.randomUUID(), userKey: this.auth.userKey() });
  }

  async save(): Promise<void> {
    const draft = this.draft();
    if (!draft?.text.trim()) return;
    const variables = { text: draft.text, key: draft.key };
    const result = await this.status().follow(
      this.apollo.mutate({ mutation: ADD_NOTE, variables }),
    );
    // The list may have shown the note first, or its user may have left.
    if (!result?.data || this.draft() !== draft) return;
    const note = result.data.addNote;
    this.draft.set(null);
    changeNotes(this.apollo, (notes) => [note, ...notes.filter(({ id }) => id !== note.id)]);
  }

  /** Once the note is in the list, the save is done, even if its reply never comes. */
  clearIfListed(notes: readonly Note[]): void {
    if (notes.some(({ key }) => key === this.draft()?.key)) this.draft.set(null);
  }
}

function storedDraftOf(userKey: string | undefined): Draft | null {
  try {
    const draft = JSON.parse(sessionStorage.getItem(STORAGE_KEY) ?? '') as Draft | null;
    return draft && draft.userKey === userKey ? draft : null;
  } catch {
    return null;
  }
}

function store(draft: Draft | null): void {
  try {
    sessionStorage.setItem(STORAGE_KEY, JSON.stringify(draft));
  } catch {
    // With no storage, the draft lasts until a reload.
  }
}
