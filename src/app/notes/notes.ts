import { Component, computed, inject, signal } from '@angular/core';
import { takeUntilDestroyed, toSignal } from '@angular/core/rxjs-interop';
import { FormsModule } from '@angular/forms';
import { Apollo } from 'apollo-angular';
import { firstValueFrom, type Observable } from 'rxjs';
import { explainError } from '../explain-error';
import { TourSteps } from '../tour/tour-steps';
import { ADD_NOTE, DELETE_NOTE, LIVE_NOTES, NOTES } from './operations';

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

  protected readonly draft = signal('');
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

  protected async add(): Promise<void> {
    const text = this.draft();
    if (!text.trim()) return;
    this.draft.set('');
    const isSaved = await this.write(
      this.apollo.mutate({ mutation: ADD_NOTE, variables: { text } }),
    );
    if (!isSaved) this.draft.update((typedSince) => `${text} ${typedSince}`.trim());
  }

  protected remove(id: string): Promise<boolean> {
    return this.write(this.apollo.mutate({ mutation: DELETE_NOTE, variables: { id } }));
  }

  /** The list itself changes through the subscription. */
  private async write(mutation: Observable<unknown>): Promise<boolean> {
    this.writeError.set(undefined);
    try {
      await firstValueFrom(mutation);
      return true;
    } catch (error) {
      this.writeError.set(error);
      return false;
    }
  }
}
