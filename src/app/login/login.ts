import { Component, computed, inject } from '@angular/core';
import { RouterLink } from '@angular/router';
import { AuthService, type SignOutReason } from 'ngx-jwt-session';
import { AccountForm } from '../account-form/account-form';

const REASONS: Record<SignOutReason, string> = {
  logout: 'You have signed out.',
  idle: 'You were signed out because you were away for a while.',
  expired: 'Your session has expired. Sign in again to go on.',
  refused: 'The server has ended your session. Sign in again to go on.',
};

@Component({
  selector: 'app-login',
  imports: [AccountForm, RouterLink],
  templateUrl: './login.html',
})
export class Login {
  private readonly auth = inject(AuthService);

  protected readonly reason = computed(() => {
    const reason = this.auth.signOutReason();
    return reason && REASONS[reason];
  });
}
