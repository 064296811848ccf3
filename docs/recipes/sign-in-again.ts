import { afterRenderEffect, Component, ElementRef, inject, signal, viewChild } from '@angular/core';
import { AuthError, AuthService, Reauthentication } from 'ngx-jwt-session';
import { explainLoginError } from './login';

@Component({
  selector: 'app-sign-in-again',
  styles: `
    dialog {
      width: 20rem;
    }
    dialog::backdrop {
      background: Canvas;
    }
    form,
    label {
      display: grid;
      gap: 0.5rem;
    }
  `,
  template: `
    <dialog #dialog aria-labelledby="sign-in-again" (close)="onClose()">
      @if (again.isNeeded()) {
        <form #form (submit)="$event.preventDefault(); signIn(form)">
          <h2 id="sign-in-again">Sign in again</h2>
          <p>Your work is still here.</p>
          <label>
            E-mail
            <input name="email" type="email" autocomplete="username" required />
          </label>
          <label>
            Password
            <input name="password" type="password" autocomplete="current-password" required />
          </label>
          <button type="submit" [attr.aria-disabled]="isBusy()">Sign in</button>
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
  protected readonly isBusy = signal(false);
  protected readonly error = signal('');

  constructor() {
    // After the render, so that the form is there to take the focus.
    afterRenderEffect((onCleanup) => {
      if (!this.again.isNeeded()) return;
      const { nativeElement: dialog } = this.dialog();
      onCleanup(showModal(dialog));
      onCleanup(keepReadable(dialog));
    });
  }

  protected async signIn(form: HTMLFormElement): Promise<void> {
    if (this.isBusy()) return;
    const credentials: Record<string, unknown> = {};
    new FormData(form).forEach((value, name) => (credentials[name] = value));
    this.isBusy.set(true);
    this.error.set('');
    try {
      await this.auth.login(credentials);
    } catch (error) {
      if (!(error instanceof AuthError)) throw error;
      this.error.set(explainLoginError(error));
    } finally {
      this.isBusy.set(false);
    }
  }

  /** The Escape key closes the dialog too. */
  protected onClose(): void {
    this.error.set('');
    this.again.cancel();
  }
}

/** Returns a function that closes the dialog, so that the user can type on where they were. */
function showModal(dialog: HTMLDialogElement): () => void {
  const selection = getSelection();
  const isInEditor = (document.activeElement as HTMLElement | null)?.isContentEditable;
  const caret = isInEditor && selection?.rangeCount ? selection.getRangeAt(0).cloneRange() : null;
  dialog.showModal();
  return () => {
    // Chromium gives a field its focus back, but ignores typing while the selection is elsewhere.
    selection?.removeAllRanges();
    // Unlike an input, a rich-text editor does not remember where its caret was.
    if (caret) selection?.addRange(caret);
    dialog.close();
  };
}

/** A dialog of Material or ng-bootstrap hides the app from screen readers, now or once it is open. */
function keepReadable(dialog: HTMLElement): () => void {
  const uncover = (): void => dialog.closest('[aria-hidden]')?.removeAttribute('aria-hidden');
  const observer = new MutationObserver(uncover);
  observer.observe(dialog.ownerDocument, { subtree: true, attributeFilter: ['aria-hidden'] });
  uncover();
  return () => observer.disconnect();
}
