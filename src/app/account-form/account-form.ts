import { Component, inject, input, signal } from '@angular/core';
import { NonNullableFormBuilder, ReactiveFormsModule, Validators } from '@angular/forms';
import { explainError } from '../explain-error';
import { injectAuth } from '../user';

/** Signs in, or signs up. The two differ only in their URL and their words. */
@Component({
  selector: 'app-account-form',
  imports: [ReactiveFormsModule],
  templateUrl: './account-form.html',
  styleUrl: './account-form.css',
})
export class AccountForm {
  readonly purpose = input<'sign-in' | 'sign-up' | 'sign-in-again'>('sign-in');
  /** Shown until there is an error to show. */
  readonly notice = input<string | null>(null);

  private readonly auth = injectAuth();
  protected readonly form = inject(NonNullableFormBuilder).group({
    email: [this.auth.user()?.email ?? '', Validators.required],
    password: ['', Validators.required],
    remember: false,
  });
  protected readonly demoAccounts = [
    { email: 'user@example.com', password: 'user-demo' },
    { email: 'admin@example.com', password: 'admin-demo' },
  ];
  protected readonly isBusy = signal(false);
  protected readonly error = signal('');

  protected async submit(): Promise<void> {
    if (this.isBusy()) return;
    if (this.form.invalid) return this.error.set('Enter your e-mail address and password.');
    this.error.set('');
    this.isBusy.set(true);
    const fields = this.form.getRawValue();
    // The dialog does not ask. Its user keeps their choice, and anyone else is not remembered.
    const user = this.auth.user();
    if (this.purpose() === 'sign-in-again') {
      fields.remember = user?.email === fields.email && user.remember;
    }
    const url = this.purpose() === 'sign-up' ? '/api/cookie/register' : undefined;
    try {
      // The server reads `remember` for its cookie, and the library reads `persist`.
      await this.auth.login(fields, { url, persist: fields.remember });
      if (this.purpose() !== 'sign-in-again') await this.auth.resumeNavigation();
    } catch (error) {
      this.error.set(explainError(error));
    } finally {
      this.isBusy.set(false);
    }
  }
}
