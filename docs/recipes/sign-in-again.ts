import { afterRenderEffect, Component, ElementRef, inject, signal, viewChild } from '@angular/core';
import { FormsModule } from '@angular/forms';
import { AuthService, Reauthentication } from 'ngx-jwt-session';

@Component({
  selector: 'app-sign-in-again',
  imports: [FormsModule],
  styles: 'dialog::backdrop { background: Canvas; }',
  template: `
    <dialog #dialog aria-labelledby="sign-in-again" (close)="onClose()">
      @if (again.isNeeded()) {
        <form #form="ngForm" (ngSubmit)="signIn(form.value)">
          <h2 id="sign-in-again">Sign in again</h2>
          <p>Your work is still here.</p>
          <label>E-mail <input name="email" type="email" autocomplete="username" ngModel /></label>
          <label>
            Password
            <input name="password" type="password" autocomplete="current-password" ngModel />
          </label>
          <button>Sign in</button>
          <button type="button" (click)="again.cancel()">Cancel</button>
          <p role="alert">{{ error() }}</p>
        </form>
      }
    </dialog>
  `,
})
export class SignInAgain {
  private readonly auth = inject(AuthService);
  private readonly dialog = viewChild.required<ElementRef<HTMLDialogElement>>('dialog');
  protected readonly again = inject(Reauthentication);
  protected readonly error = signal('');

  constructor() {
    // After the render, so that the form is there to take the focus.
    afterRenderEffect(() => {
      const { nativeElement: dialog } = this.dialog();
      if (this.again.isNeeded()) dialog.showModal();
      else if (dialog.open) dialog.close();
    });
  }

  protected signIn(credentials: object): void {
    this.error.set('');
    this.auth.login(credentials).catch(() => this.error.set('That did not work. Try again.'));
  }

  /** The Escape key closes the dialog too. */
  protected onClose(): void {
    this.error.set('');
    this.again.cancel();
  }
}
