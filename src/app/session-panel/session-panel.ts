import { DatePipe, JsonPipe } from '@angular/common';
import { HttpClient } from '@angular/common/http';
import { Component, computed, effect, inject, signal } from '@angular/core';
import { takeUntilDestroyed, toSignal } from '@angular/core/rxjs-interop';
import { AuthService, Reauthentication, type AuthEvent } from 'ngx-jwt-session';
import { firstValueFrom, interval, map } from 'rxjs';
import { explainError } from '../explain-error';
import { RefreshCount } from './refresh-count';

interface Entry {
  readonly at: number;
  readonly text: string;
}

const KEPT_ENTRIES = 50;
const BURST = 50;

/** Shows what the library is doing, and offers ways to make its life hard. */
@Component({
  selector: 'app-session-panel',
  imports: [DatePipe, JsonPipe],
  templateUrl: './session-panel.html',
  styleUrl: './session-panel.css',
})
export class SessionPanel {
  protected readonly auth = inject<AuthService<{ iat: number; exp: number }>>(AuthService);
  private readonly http = inject(HttpClient);
  private readonly tick = toSignal(interval(250).pipe(map(Date.now)), { initialValue: 0 });
  private readonly refreshes = inject(RefreshCount);
  private readonly reauthentication = inject(Reauthentication);

  protected readonly entries = signal<readonly Entry[]>([]);
  protected readonly secondsLeft = computed(() => {
    const leftMs = (this.auth.expiresAt() ?? 0) - Math.max(this.tick(), Date.now());
    return Math.max(0, Math.ceil(leftMs / 1000));
  });
  protected readonly lifetime = computed(() => {
    const claims = this.auth.claims();
    return claims ? claims.exp - claims.iat : 1;
  });

  constructor() {
    this.auth.events$.pipe(takeUntilDestroyed()).subscribe((event) => this.note(describe(event)));
    effect(() => {
      if (this.reauthentication.isNeeded()) this.note('Waiting for you to sign in again');
    });
  }

  protected voidAccessToken(): Promise<void> {
    return this.sabotage('void-access-token', 'Access token voided. Now make a request.');
  }

  protected revokeSession(): Promise<void> {
    return this.sabotage('revoke', 'Session revoked. Now make a request.');
  }

  protected async burst(): Promise<void> {
    const { sent, refused } = this.refreshes;
    const results = await Promise.allSettled(
      Array.from({ length: BURST }, () => firstValueFrom(this.http.get('/api/profile'))),
    );
    const succeeded = results.filter(({ status }) => status === 'fulfilled').length;
    const outcome = `${succeeded} of ${BURST} succeeded, refreshes: ${this.refreshes.sent - sent}`;
    this.note(this.refreshes.refused > refused ? `${outcome} (refused)` : outcome);
  }

  private sabotage(how: string, done: string): Promise<void> {
    return firstValueFrom(this.http.post(`/api/session/${how}`, null)).then(
      () => this.note(done),
      (error: unknown) => this.note(explainError(error)),
    );
  }

  private note(text: string): void {
    this.entries.update((entries) => [{ at: Date.now(), text }, ...entries].slice(0, KEPT_ENTRIES));
  }
}

function describe(event: AuthEvent): string {
  if (event.type === 'signed-out') return `Signed out (${event.reason})`;
  return event.type === 'signed-in' ? 'Signed in' : 'Token refreshed';
}
