import { Component, inject, signal } from '@angular/core';
import { AuthError, AuthService } from 'ngx-jwt-session';
import { explainLoginError } from '../login';

@Component({
  selector: 'app-two-step-login',
  template: `
    <form #form method="dialog" (submit)="$event.preventDefault(); submit(form)">
      @if (!ticket()) {
        <label>
          E-mail
          <input name="email" type="email" autocomplete="username" required />
        </label>
        <label>
          Password
          <input name="password" type="password" autocomplete="current-password" required />
        </label>
        <button type="submit" [attr.aria-disabled]="isBusy()">Sign in</button>
      } @else {
        <label>Code <input name="code" autocomplete="one-time-code" required /></label>
        <button type="submit" [attr.aria-disabled]="isBusy()">Confirm</button>
        <button type="button" (click)="ticket.set(undefined)">Start again</button>
      }
      <p role="alert">{{ error() }}</p>
    </form>
  `,
})
export class TwoStepLogin {
  private readonly auth = inject(AuthService);
  protected readonly ticket = signal<unknown>(undefined);
  protected readonly isBusy = signal(false);
  protected readonly error = signal('');

  protected async submit(form: HTMLFormElement): Promise<void> {
    if (this.isBusy()) return;
    const fields: Record<string, unknown> = {};
    new FormData(form).forEach((value, name) => (fields[name] = value));
    const ticket = this.ticket();
    this.isBusy.set(true);
    this.error.set('');
    try {
      if (ticket) await this.auth.login({ ...fields, ticket }, { url: '/api/login/code' });
      else await this.auth.login(fields);
      await this.auth.resumeNavigation();
    } catch (error) {
      if (!(error instanceof AuthError)) throw error;
      if (error.challenge) this.ticket.set(error.challenge);
      else this.error.set(explainLoginError(error, ticket ? 'That is not right.' : undefined));
    } finally {
      this.isBusy.set(false);
    }
  }
}
