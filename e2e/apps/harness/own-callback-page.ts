import { Component, inject, signal } from '@angular/core';
import { RouterLink } from '@angular/router';
import { AuthService } from 'ngx-jwt-session';

/** An app's own page in place of `callbackRoute`, which has to keep working. */
@Component({
  selector: 'app-social-callback',
  imports: [RouterLink],
  template: `
    @if (hasFailed()) {
      <p role="alert">You could not be signed in. <a routerLink="/login">Try again</a></p>
    } @else {
      <p role="status">Signing you in…</p>
    }
  `,
})
export class SocialCallback {
  private readonly auth = inject(AuthService);
  protected readonly hasFailed = signal(false);

  constructor() {
    this.auth.refresh().then(
      () => this.auth.resumeNavigation(),
      () => this.hasFailed.set(true),
    );
  }
}
