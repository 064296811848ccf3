import { DatePipe } from '@angular/common';
import { httpResource } from '@angular/common/http';
import { Component } from '@angular/core';
import { explainError } from '../explain-error';

interface ProfileReply {
  readonly email: string;
  readonly roles: readonly string[];
  readonly remember: boolean;
  readonly sessionEndsAt: string;
}

@Component({
  selector: 'app-profile',
  imports: [DatePipe],
  template: `
    <h1>Profile</h1>
    <p class="muted">Loaded by REST. The interceptor adds the token.</p>
    @if (profile.hasValue()) {
      @let user = profile.value();
      <dl>
        <dt>E-mail address</dt>
        <dd>{{ user.email }}</dd>
        <dt>Roles</dt>
        <dd>{{ user.roles.join(', ') }}</dd>
        <dt>Remembered</dt>
        <dd>{{ user.remember ? 'Yes' : 'No' }}</dd>
        <dt>Ends if unused</dt>
        <dd>{{ user.sessionEndsAt | date: 'medium' }}</dd>
      </dl>
    } @else if (profile.error(); as error) {
      <p class="error" role="alert">{{ explainError(error) }}</p>
      <button type="button" (click)="profile.reload()">Try again</button>
    } @else {
      <p class="muted">Loading…</p>
    }
  `,
})
export class Profile {
  protected readonly profile = httpResource<ProfileReply>(() => '/api/profile');
  protected readonly explainError = explainError;
}
