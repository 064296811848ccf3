import { Component, inject, signal } from '@angular/core';
import { RouterLink } from '@angular/router';
import { AuthService, type AuthError } from 'ngx-jwt-session';

@Component({
  selector: 'app-sign-up',
  imports: [RouterLink],
  template: `
    <form #form method="dialog" (submit)="$event.preventDefault(); submit(form)">
      <label>E-mail <input name="email" type="email" autocomplete="username" required /></label>
      <label>
        Password <input name="password" type="password" autocomplete="new-password" required />
      </label>
      <button>Create account</button>
      <p role="alert">{{ error() }}</p>
    </form>
    <!-- A link between the two pages must keep the returnUrl. -->
    <a routerLink="/login" queryParamsHandling="preserve">I have an account</a>
  `,
})
export class SignUp {
  private readonly auth = inject(AuthService);
  protected readonly error = signal('');

  protected submit(form: HTMLFormElement): void {
    const account: Record<string, unknown> = {};
    new FormData(form).forEach((value, name) => (account[name] = value));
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
