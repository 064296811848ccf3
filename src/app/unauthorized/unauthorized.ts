import { Component, effect, inject } from '@angular/core';
import { Router, RouterLink } from '@angular/router';
import { AuthService } from 'ngx-jwt-session';

@Component({
  selector: 'app-unauthorized',
  imports: [RouterLink],
  template: `
    <h1>No access</h1>
    <p class="muted">That page needs a role that this account does not have.</p>
    <a routerLink="/notes">Back to the notes</a>
  `,
})
export class Unauthorized {
  constructor() {
    const { userKey } = inject(AuthService);
    const router = inject(Router);
    const user = userKey();
    // The page is about one account, and says nothing true of a visitor or of the next user.
    effect(() => {
      if (!user || userKey() !== user) void router.navigateByUrl('/notes', { replaceUrl: true });
    });
  }
}
