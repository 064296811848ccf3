import { computed, signal, type Signal } from '@angular/core';
import { AuthError } from 'ngx-jwt-session';
import { firstValueFrom, type Observable } from 'rxjs';
import { explainError } from '../explain-error';

/** How the saving or deleting of one note is going. */
export class WriteStatus {
  private readonly failure = signal<{ error: unknown; expiresAt: number | null } | null>(null);
  readonly isPending = signal(false);
  readonly message = computed(() => {
    const failure = this.failure();
    if (!failure) return '';
    const { error, expiresAt } = failure;
    if (!(error instanceof AuthError) || error.code !== 'unavailable') return explainError(error);
    // The library pauses after a refresh that has failed: for a second at first, and 30 at most.
    return expiresAt === this.expiresAt()
      ? 'The server could not be reached to renew your session. Wait up to 30 seconds, and try again.'
      : 'The server is back. Try again.';
  });

  /** The token's expiry changes when a refresh has got through. */
  constructor(private readonly expiresAt: Signal<number | null>) {}

  /** Resolves with undefined if the write fails. */
  async follow<T>(write: Observable<T>): Promise<T | void> {
    this.isPending.set(true);
    this.failure.set(null);
    return firstValueFrom(write)
      .catch((error: unknown) => this.failure.set({ error, expiresAt: this.expiresAt() }))
      .finally(() => this.isPending.set(false));
  }
}
