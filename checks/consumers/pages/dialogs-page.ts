import { Dialog } from '@angular/cdk/dialog';
import { HttpClient } from '@angular/common/http';
import { Component, inject } from '@angular/core';
import { MatBottomSheet } from '@angular/material/bottom-sheet';
import { MatDialog } from '@angular/material/dialog';
import { MatSnackBar } from '@angular/material/snack-bar';
import { NgbModal, NgbOffcanvas } from '@ng-bootstrap/ng-bootstrap';
import { AuthService } from 'ngx-jwt-session';

@Component({
  selector: 'app-draft',
  template: `
    <label>Draft <input /></label>
    <button (click)="save()">Save</button>
    <p>{{ owner }}</p>
  `,
  styles: ':host { display: block; padding: 1rem; background: white; }',
})
class Draft {
  http = inject(HttpClient);
  owner = inject(AuthService).userKey();

  save() {
    this.http.post('/api/save', {}).subscribe({ error: () => undefined });
  }
}

@Component({
  template: `
    @for (kind of kinds; track kind) {
      <button (click)="openers[kind]()">{{ kind }}</button>
    }
    <button data-bs-toggle="modal" data-bs-target="#modal">plain modal</button>
    <div id="modal" class="modal fade" tabindex="-1" data-bs-backdrop="static">
      <div class="modal-dialog"><div class="modal-content">Private</div></div>
    </div>
    <button data-bs-toggle="offcanvas" data-bs-target="#offcanvas">plain offcanvas</button>
    <div id="offcanvas" class="offcanvas offcanvas-start" tabindex="-1">Private</div>
  `,
})
export class Page {
  http = inject(HttpClient);
  dialog = inject(MatDialog);
  cdkDialog = inject(Dialog);
  sheet = inject(MatBottomSheet);
  snackBar = inject(MatSnackBar);
  modal = inject(NgbModal);
  offcanvas = inject(NgbOffcanvas);

  /** Each refuses to close, as one with unsaved work may. */
  openers: Record<string, () => unknown> = {
    'Material dialog': () =>
      this.dialog.open(Draft, { disableClose: true, closePredicate: () => false }),
    'CDK dialog': () => this.cdkDialog.open(Draft, { closePredicate: () => false }),
    'bottom sheet': () => this.sheet.open(Draft, { disableClose: true }),
    'snack bar': () => this.snackBar.openFromComponent(Draft),
    'ng-bootstrap modal': () =>
      this.saveIfConfirmed(this.modal.open(Draft, { beforeDismiss: () => false })),
    'ng-bootstrap offcanvas': () =>
      this.saveIfConfirmed(this.offcanvas.open(Draft, { beforeDismiss: () => false })),
  };
  kinds = Object.keys(this.openers);

  constructor() {
    Object.assign(window, {
      auth: inject(AuthService),
      openers: this.openers,
    });
  }

  saveIfConfirmed({ result }: { result: Promise<unknown> }) {
    result.then(
      () => this.http.post('/api/save', {}).subscribe(),
      () => undefined,
    );
  }
}
