import { Component } from '@angular/core';
import { injectAuth } from '../user';

@Component({
  selector: 'app-profile',
  template: `
    <h1>Profile</h1>
    <p class="muted">The library loads the user by REST, once for all pages.</p>
    @if (auth.user(); as user) {
      <dl>
        <dt>E-mail address</dt>
        <dd>{{ user.email }}</dd>
        <dt>Roles</dt>
        <dd>{{ user.roles.join(', ') }}</dd>
        <dt>Remembered</dt>
        <dd>{{ user.remember ? 'Yes' : 'No' }}</dd>
      </dl>
    } @else if (auth.userStatus() === 'failed') {
      <p class="error" role="alert">Your profile could not be loaded. Trying again…</p>
    } @else {
      <p class="muted">Loading…</p>
    }
  `,
})
export class Profile {
  protected readonly auth = injectAuth();
}
