import { DatePipe, JsonPipe } from '@angular/common';
import { Component, computed, effect, inject, signal } from '@angular/core';
import { takeUntilDestroyed, toSignal } from '@angular/core/rxjs-interop';
import { Reauthentication, type AuthEvent } from 'ngx-jwt-session';
import { interval, map } from 'rxjs';
import { Tour } from '../tour/tour';
import { injectAuth } from '../user';

interface Entry {
  readonly at: number;
  readonly text: string;
}

const KEPT_ENTRIES = 50;

/** Shows what the library is doing. */
@Component({
  selector: 'app-session-panel',
  imports: [DatePipe, JsonPipe, Tour],
  templateUrl: './session-panel.html',
  styleUrl: './session-panel.css',
})
export class SessionPanel {
  protected readonly auth = injectAuth();
  private readonly tick = toSignal(interval(250).pipe(map(Date.now)), { initialValue: 0 });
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
    let wasAsked = false;
    effect(() => {
      if (!this.reauthentication.isNeeded()) return;
      wasAsked = true;
      this.note('Waiting for you to sign in again');
    });
    this.auth.events$.pipe(takeUntilDestroyed()).subscribe((event) => {
      // The earlier entries are about the last user.
      if (event.type !== 'refreshed') this.entries.set([]);
      // To the app, the same user's login at the dialog is a refresh.
      this.note(wasAsked && event.type === 'refreshed' ? 'Signed in again' : describe(event));
      wasAsked = false;
    });
  }

  private note(text: string): void {
    this.entries.update((entries) => [{ at: Date.now(), text }, ...entries].slice(0, KEPT_ENTRIES));
  }
}

function describe(event: AuthEvent): string {
  if (event.type === 'signed-out') return `Signed out (${event.reason})`;
  return event.type === 'signed-in' ? 'Signed in' : 'Token refreshed';
}
