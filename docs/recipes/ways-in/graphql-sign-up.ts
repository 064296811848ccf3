import { Component, inject, signal } from '@angular/core';
import { RouterLink } from '@angular/router';
import { CombinedGraphQLErrors } from '@apollo/client';
import { Apollo, gql } from 'apollo-angular';
import { AuthService, type AuthTokens } from 'ngx-jwt-session';

const SIGN_UP = gql<{ signUp: AuthTokens }, Record<string, unknown>>`
  mutation ($email: String!, $password: String!) {
    signUp(email: $email, password: $password) {
      accessToken
      refreshToken
    }
  }
`;

@Component({
  selector: 'app-sign-up',
  imports: [RouterLink],
  template: `
    <form #form method="dialog" (submit)="$event.preventDefault(); submit(form)">
      <label>E-mail <input name="email" type="email" autocomplete="username" required /></label>
      <label>
        Password <input name="password" type="password" autocomplete="new-password" required />
      </label>
      <button [attr.aria-disabled]="isBusy()">Create account</button>
      <p role="alert">{{ error() }}</p>
    </form>
    <!-- A link between the two pages must keep the returnUrl. -->
    <a routerLink="/login" queryParamsHandling="preserve">I have an account</a>
  `,
})
export class SignUp {
  private readonly apollo = inject(Apollo);
  private readonly auth = inject(AuthService);
  protected readonly isBusy = signal(false);
  protected readonly error = signal('');

  protected async submit(form: HTMLFormElement): Promise<void> {
    if (this.isBusy()) return;
    const variables: Record<string, unknown> = {};
    new FormData(form).forEach((value, name) => (variables[name] = value));
    this.isBusy.set(true);
    this.error.set('');
    try {
      // With `no-cache`, neither the password nor the tokens get into Apollo's cache.
      const { data } = await this.apollo.client.mutate({
        mutation: SIGN_UP,
        variables,
        fetchPolicy: 'no-cache',
      });
      await this.auth.setTokens(data!.signUp);
      await this.auth.resumeNavigation();
    } catch (error) {
      // This server explains a refusal in its error's message: a taken address, a short password.
      const reason = CombinedGraphQLErrors.is(error) ? error.message : undefined;
      this.error.set(reason ?? 'The account could not be created. Try again.');
    } finally {
      this.isBusy.set(false);
    }
  }
}
