import { Component, inject, signal } from '@angular/core';
import { FormsModule } from '@angular/forms';
import { AuthService, type AuthError } from 'ngx-jwt-session';

@Component({
  selector: 'app-sign-up',
  imports: [FormsModule],
  template: `
    <form #form="ngForm" method="dialog" (ngSubmit)="submit(form.value)">
      <label>E-mail <input name="email" type="email" ngModel /></label>
      <label>
        Password <input name="password" type="password" autocomplete="new-password" ngModel />
      </label>
      <button>Create account</button>
      <p role="alert">{{ error() }}</p>
    </form>
  `,
})
export class SignUp {
  private readonly auth = inject(AuthService);
  protected readonly error = signal('');

  protected submit(account: object): void {
    this.auth.login(account, { url: '/api/register' }).then(
      () => this.auth.resumeNavigation(),
      ({ reply }: AuthError) => {
        // This server explains a refusal as { message }: a taken address, a short password.
        const body = reply?.body as { message?: string } | undefined;
        this.error.set(body?.message ?? 'The account could not be created. Try again.');
      },
    );
  }
}
