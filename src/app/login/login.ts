import { Component, computed, inject, signal } from '@angular/core';
import { NonNullableFormBuilder, ReactiveFormsModule, Validators } from '@angular/forms';
import { AuthService, type SignOutReason } from 'ngx-jwt-session';
import { explainError } from '../explain-error';

const REASONS: Record<SignOutReason, string> = {
  logout: 'You have signed out.',
  idle: 'You were signed out because you were away for a while.',
  expired: 'Your session has expired. Sign in again to go on.',
  refused: 'The server has ended your session. Sign in again to go on.',
};

@Component({
  selector: 'app-login',
  imports: [ReactiveFormsModule],
  templateUrl: './login.html',
  styleUrl: './login.css',
})
export class Login {
  private readonly auth = inject(AuthService);

  protected readonly form = inject(NonNullableFormBuilder).group({
    email: ['', Validators.required],
    password: ['', Validators.required],
    remember: false,
  });
  protected readonly isBusy = signal(false);
  protected readonly error = signal('');
  protected readonly reason = computed(() => {
    const reason = this.auth.signOutReason();
    return reason && REASONS[reason];
  });

  protected fillIn(role: string): void {
    this.form.patchValue({ email: `${role}@example.com`, password: `${role}-demo` });
  }

  protected async submit(): Promise<void> {
    if (this.isBusy()) return;
    if (this.form.invalid) return this.error.set('Enter your e-mail address and password.');
    this.error.set('');
    this.isBusy.set(true);
    try {
      await this.auth.login(this.form.getRawValue());
      await this.auth.resumeNavigation();
    } catch (error) {
      this.error.set(explainError(error));
    } finally {
      this.isBusy.set(false);
    }
  }
}
