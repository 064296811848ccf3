import { Component } from '@angular/core';
import { RouterLink } from '@angular/router';
import { AccountForm } from '../account-form/account-form';

@Component({
  selector: 'app-sign-up',
  imports: [AccountForm, RouterLink],
  template: `
    <h1>Create an account</h1>
    <p class="muted">
      Have one already? <a routerLink="/login" queryParamsHandling="preserve">Sign in</a>
    </p>
    <app-account-form purpose="sign-up" />
  `,
})
export class SignUp {}
