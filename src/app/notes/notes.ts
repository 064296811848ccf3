import { Component, computed, inject, signal } from '@angular/core';
import { takeUntilDestroyed, toSignal } from '@angular/core/rxjs-interop';
import { FormsModule } from '@angular/forms';
import { Apollo } from 'apollo-angular';
import { firstValueFrom, type Observable } from 'rxjs';
import { explainError } from '../explain-error';
import { TourSteps } from '../tour/tour-steps';
import { ADD_NOTE, DELETE_NOTE, LIVE_NOTES, NOTES, type Note } from './operations';
import { UnsavedNote } from './unsaved-note';

@Component({
  selector: 'app-notes',
  imports: [FormsModule],
  templateUrl: './notes.html',
  styleUrl: './notes.css',
})
export class Notes {
  private readonly apollo = inject(Apollo);
  private readonly result = toSignal(this.apollo.watchQuery({ query: NOTES }).valueChanges);
  private readonly writeError = signal<unknown>(undefined);
  private readonly unsaved = inject(UnsavedNote);

  protected readonly draft = signal(this.unsaved.get()?.text ?? '');
  protected readonly isSaving = signal(false);
  protected readonly notes = computed(() => {
    const result = this.result();
    return result?.dataState === 'complete' ? result.data.notes : undefined;
  });
  protected readonly error = computed(() => {
    const error = this.writeError() ?? this.result()?.error;
    return error ? explainError(error) : '';
  });

  constructor() {
    inject(TourSteps)
      .drafts.pipe(takeUntilDestroyed())
      .subscribe((text) => this.draft.update((own) => own || text));
    this.apollo
      .subscribe({ query: LIVE_NOTES })
      .pipe(takeUntilDestroyed())
      .subscribe(({ data }) => data && this.apollo.client.writeQuery({ query: NOTES, data }));
  }

  /** The text stays in the field until it is saved. To add it again meanwhile is a retry. */
  protected async add(): Promise<void> {
    if (!this.draft().trim()) return;
    const { text, key } = this.unsaved.begin(this.draft());
    this.isSaving.set(true);
    const result = await this.write(
      this.apollo.mutate({ mutation: ADD_NOTE, variables: { text, key } }),
    );
    // Another try for this note has saved it first.
    if (this.unsaved.get()?.key !== key) return;
    this.isSaving.set(false);
    const note = result?.data?.addNote;
    if (!note) return;
    this.unsaved.set(undefined);
    this.draft.set('');
    this.changeList((notes) => [note, ...notes.filter(({ id }) => id !== note.id)]);
  }

  protected async remove(id: string, { detail: clickCount }: MouseEvent): Promise<void> {
    // By the second click of a double click, the next note has moved under the pointer.
    if (clickCount > 1) return;
    if (await this.write(this.apollo.mutate({ mutation: DELETE_NOTE, variables: { id } }))) {
      this.changeList((notes) => notes.filter((note) => note.id !== id));
    }
  }

  /** The subscription brings the same change, but may be reconnecting. */
  private changeList(change: (notes: readonly Note[]) => Note[]): void {
    this.apollo.client.cache.updateQuery(
      { query: NOTES },
      (list) => list && { notes: change(list.notes) },
    );
  }

  private async write<T>(mutation: Observable<T>): Promise<T | undefined> {
    this.writeError.set(undefined);
    try {
      return await firstValueFrom(mutation);
    } catch (error) {
      this.writeError.set(error);
      return undefined;
    }
  }
}
