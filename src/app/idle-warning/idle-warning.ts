import { Component, computed, effect, inject, viewChild, type ElementRef } from '@angular/core';
import { AuthService, IdleTimeout } from 'ngx-jwt-session';
import { closeDialog } from '../keep-focus';

@Component({
  selector: 'app-idle-warning',
  template: `
    <dialog
      #dialog
      class="card"
      role="alertdialog"
      aria-labelledby="idle-title"
      aria-describedby="idle-text"
      (cancel)="idle.staySignedIn()"
    >
      <h2 id="idle-title">Are you still there?</h2>
      <p id="idle-text">You will be signed out in {{ idle.secondsLeft() }} s.</p>
      <div class="row">
        <button type="button" class="primary" (click)="idle.staySignedIn()">Stay signed in</button>
        <button type="button" (click)="auth.logout()">Sign out now</button>
      </div>
    </dialog>
  `,
})
export class IdleWarning {
  protected readonly auth = inject(AuthService);
  protected readonly idle = inject(IdleTimeout);
  private readonly dialog = viewChild.required<ElementRef<HTMLDialogElement>>('dialog');

  constructor() {
    const isWarning = computed(() => this.idle.secondsLeft() !== null);
    effect(() => {
      const dialog = this.dialog().nativeElement;
      if (isWarning()) dialog.showModal();
      else closeDialog(dialog);
    });
  }
}
