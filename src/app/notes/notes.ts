import { Component, computed, effect, inject, signal } from '@angular/core';
import { takeUntilDestroyed, toSignal } from '@angular/core/rxjs-interop';
import { FormsModule } from '@angular/forms';
import { Apollo } from 'apollo-angular';
import { AuthService } from 'ngx-jwt-session';
import { explainError } from '../explain-error';
import { changeNotes, DELETE_NOTE, LIVE_NOTES, NOTES } from './operations';
import { UnsavedNote } from './unsaved-note';
import { WriteStatus } from './write-status';

@Component({
  selector: 'app-notes',
  imports: [FormsModule],
  templateUrl: './notes.html',
  styleUrl: './notes.css',
})
export class Notes {
  private readonly apollo = inject(Apollo);
  private readonly auth = inject(AuthService);

  protected readonly result = toSignal(this.apollo.watchQuery({ query: NOTES }).valueChanges);
  protected readonly explainError = explainError;
  protected readonly unsaved = inject(UnsavedNote);
  /** By the note's id. Each is shown in its note's row, and so goes with the note. */
  protected readonly deletes = signal<Partial<Record<string, WriteStatus>>>({});
  protected readonly notes = computed(() => {
    const result = this.result();
    return result?.dataState === 'complete' ? result.data.notes : undefined;
  });

  constructor() {
    effect(() => this.unsaved.clearIfListed(this.notes() ?? []));
    this.apollo
      .subscribe({ query: LIVE_NOTES })
      .pipe(takeUntilDestroyed())
      .subscribe(({ data }) => data && this.apollo.client.writeQuery({ query: NOTES, data }));
  }

  protected async remove(id: string, { detail: clickCount }: MouseEvent): Promise<void> {
    // By the second click of a double click, the next note may have moved under the pointer.
    if (clickCount > 1) return;
    const status = new WriteStatus(this.auth.expiresAt);
    this.deletes.update((deletes) => ({ ...deletes, [id]: status }));
    if (await status.follow(this.apollo.mutate({ mutation: DELETE_NOTE, variables: { id } }))) {
      changeNotes(this.apollo, (notes) => notes.filter((note) => note.id !== id));
    }
  }
}
