import { Dialog } from '@angular/cdk/dialog';
import { afterEveryRender, DOCUMENT, inject, provideAppInitializer } from '@angular/core';
import { MatSnackBar } from '@angular/material/snack-bar';
import { onUserLeaves } from 'ngx-jwt-session';

export const providers = [
  provideAppInitializer(closeDialogs),
  provideAppInitializer(closeSnackBars),
];

/** Material opens its dialogs and bottom sheets through the CDK's `Dialog`, so this covers them. */
function closeDialogs(): void {
  const dialog = inject(Dialog);
  onUserLeaves(() => {
    for (const ref of [...dialog.openDialogs].reverse()) {
      ref.config.closePredicate = undefined;
      // Unlike `MatDialog.closeAll()`, this has no animation during which Save would still work.
      ref.close();
    }
  });
}

function closeSnackBars(): void {
  const snackBar = inject(MatSnackBar);
  const bars = inject(DOCUMENT).getElementsByTagName('mat-snack-bar-container');
  // A snack bar that the app has only just opened is about the change itself, and must stay.
  let shown: Element[] = [];
  afterEveryRender(() => (shown = Array.from(bars)));
  onUserLeaves(() => {
    if (!shown.length) return;
    // Its action would still work while it fades out.
    shown.forEach((bar) => bar.remove());
    if (!bars.length) snackBar.dismiss();
  });
}
