import { afterRenderEffect, Component, ElementRef, inject, signal, viewChild } from '@angular/core';
import { Reauthentication } from 'ngx-jwt-session';
import { AccountForm } from '../account-form/account-form';
import { closeDialog } from '../keep-focus';

/** Covers the page when its session has ended, and leaves the page as it is underneath. */
@Component({
  selector: 'app-sign-in-again',
  imports: [AccountForm],
  host: { '(keydown.escape)': 'askBeforeLeaving($event)' },
  template: `
    <dialog
      #dialog
      class="card"
      aria-labelledby="again-title"
      aria-describedby="again-text"
      (cancel)="askBeforeLeaving($event)"
      (close)="onClose()"
    >
      <h2 id="again-title">Sign in again</h2>
      <p id="again-text" class="muted">
        Your session has ended. Sign in within five minutes to go on where you were. After that,
        what you have not saved is lost.
      </p>
      @if (isAsking()) {
        <p class="notice" role="alert">Do you want to leave? Then choose “Leave without saving”.</p>
      }
      <!-- Re-created each time, so that no password stays in the page. -->
      @if (reauthentication.isNeeded()) {
        <app-account-form purpose="sign-in-again">
          <button type="button" (click)="reauthentication.cancel()">Leave without saving</button>
        </app-account-form>
      }
    </dialog>
  `,
  styles: `
    dialog {
      width: 27rem;
    }
    /* Whoever sits here now may not be the user whose page this is. */
    dialog::backdrop {
      background: var(--page);
    }
  `,
})
export class SignInAgain {
  protected readonly reauthentication = inject(Reauthentication);
  protected readonly isAsking = signal(false);
  private readonly dialog = viewChild.required<ElementRef<HTMLDialogElement>>('dialog');

  constructor() {
    afterRenderEffect(() => {
      const dialog = this.dialog().nativeElement;
      if (!this.reauthentication.isNeeded()) return closeDialog(dialog);
      dialog.showModal();
      // The first empty field: the password, if the user is known.
      dialog.querySelector<HTMLElement>('input.ng-invalid')?.focus();
    });
  }

  protected askBeforeLeaving(event: Event): void {
    event.preventDefault();
    this.isAsking.set(true);
  }

  /** A browser may close the dialog all the same, as at the second press of a phone's Back button. */
  protected onClose(): void {
    if (this.reauthentication.isNeeded()) this.dialog().nativeElement.showModal();
    else this.isAsking.set(false);
  }
}
