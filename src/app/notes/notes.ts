import { Component, computed, inject, signal } from '@angular/core';
import { takeUntilDestroyed, toSignal } from '@angular/core/rxjs-interop';
import { FormsModule } from '@angular/forms';
import { Apollo } from 'apollo-angular';
import { firstValueFrom } from 'rxjs';
import { explainError } from '../explain-error';
import { TourSteps } from '../tour/tour-steps';
import { changeNotes, DELETE_NOTE, LIVE_NOTES, NOTES } from './operations';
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
  private readonly deleteError = signal<unknown>(undefined);

  protected readonly unsaved = inject(UnsavedNote);
  protected readonly notes = computed(() => {
    const result = this.result();
    return result?.dataState === 'complete' ? result.data.notes : undefined;
  });
  protected readonly error = computed(() => {
    const error = this.deleteError() ?? this.unsaved.error() ?? this.result()?.error;
    return error ? explainError(error) : '';
  });

  constructor() {
    inject(TourSteps)
      .drafts.pipe(takeUntilDestroyed())
      .subscribe((text) => this.unsaved.draft.update((own) => own || text));
    this.apollo
      .subscribe({ query: LIVE_NOTES })
      .pipe(takeUntilDestroyed())
      .subscribe(({ data }) => data && this.apollo.client.writeQuery({ query: NOTES, data }));
  }

  protected add(): Promise<void> {
    this.deleteError.set(undefined);
    return this.unsaved.save();
  }

  protected async remove(id: string, { detail: clickCount }: MouseEvent): Promise<void> {
    // By the second click of a double click, the next note has moved under the pointer.
    if (clickCount > 1) return;
    this.deleteError.set(undefined);
    try {
      await firstValueFrom(this.apollo.mutate({ mutation: DELETE_NOTE, variables: { id } }));
      changeNotes(this.apollo, (notes) => notes.filter((note) => note.id !== id));
    } catch (error) {
      this.deleteError.set(error);
    }
  }
}
