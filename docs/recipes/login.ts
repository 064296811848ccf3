import { Component, inject, signal } from '@angular/core';
import { FormsModule } from '@angular/forms';
import { AuthService, type AuthError } from 'ngx-jwt-session';

@Component({
  selector: 'app-login',
  imports: [FormsModule],
  template: `
    <form #form="ngForm" method="dialog" (ngSubmit)="submit(form.value)">
      <label>E-mail <input name="email" type="email" ngModel /></label>
      <label>Password <input name="password" type="password" ngModel /></label>
      <button>Sign in</button>
      <p role="alert">{{ error() }}</p>
    </form>
  `,
})
export class Login {
  private readonly auth = inject(AuthService);
  protected readonly error = signal('');

  protected submit(credentials: object): void {
    this.auth.login(credentials).then(
      () => this.auth.resumeNavigation(),
      (error: AuthError) => this.error.set(explain(error)),
    );
  }
}

function explain({ code, message }: AuthError): string {
  if (code === 'invalid-credentials') return 'Wrong e-mail or password.';
  if (code === 'unavailable') return 'The server cannot be reached. Try again.';
  return code.startsWith('bad-') ? `Sign-in is not set up correctly. ${message}` : message;
}
