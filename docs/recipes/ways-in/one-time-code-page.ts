import { Component, inject, signal } from '@angular/core';
import { FormsModule } from '@angular/forms';
import { AuthService, type AuthError } from 'ngx-jwt-session';

@Component({
  selector: 'app-two-step-login',
  imports: [FormsModule],
  template: `
    <form #form="ngForm" method="dialog" (ngSubmit)="submit(form.value)">
      @if (ticket()) {
        <label>Code <input name="code" autocomplete="one-time-code" ngModel /></label>
        <button>Confirm</button>
        <button type="button" (click)="ticket.set(undefined)">Start again</button>
      } @else {
        <label>E-mail <input name="email" type="email" ngModel /></label>
        <label>Password <input name="password" type="password" ngModel /></label>
        <button>Sign in</button>
      }
      <p role="alert">{{ error() }}</p>
    </form>
  `,
})
export class TwoStepLogin {
  private readonly auth = inject(AuthService);
  protected readonly ticket = signal<unknown>(undefined);
  protected readonly error = signal('');

  protected submit(fields: object): void {
    this.error.set('');
    const ticket = this.ticket();
    const login = ticket
      ? this.auth.login({ ...fields, ticket }, { url: '/api/login/code' })
      : this.auth.login(fields);
    login.then(
      () => this.auth.resumeNavigation(),
      ({ challenge, code }: AuthError) => {
        if (challenge) this.ticket.set(challenge);
        else this.error.set(code === 'invalid-credentials' ? 'That is not right.' : 'Try again.');
      },
    );
  }
}
