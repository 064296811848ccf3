import { Dialog, type DialogRef } from '@angular/cdk/dialog';
import {
  afterEveryRender,
  ApplicationInitStatus,
  DOCUMENT,
  effect,
  inject,
  Injector,
  provideAppInitializer,
  runInInjectionContext,
  untracked,
} from '@angular/core';
import { MatSnackBar } from '@angular/material/snack-bar';
import { AuthService, type AuthEvent } from 'ngx-jwt-session';

export const providers = [
  provideAppInitializer(() => {
    const injector = inject(Injector);
    // Another initializer may still have to load the config that the session needs.
    void inject(ApplicationInitStatus).donePromise.then(() =>
      runInInjectionContext(injector, () => {
        closeDialogs();
        closeSnackBars();
      }),
    );
  }),
];

/** Material opens its dialogs and bottom sheets through the CDK's `Dialog`, so this covers them. */
function closeDialogs(): void {
  const dialog = inject(Dialog);
  const known = new WeakSet<DialogRef>(dialog.openDialogs);
  const catchUp = whenUserLeaves(() => {
    for (const ref of dialog.openDialogs.filter((each) => known.has(each)).reverse()) {
      ref.config.closePredicate = undefined;
      // Unlike `MatDialog.closeAll()`, this has no animation during which Save would still work.
      ref.close();
    }
  });
  // A dialog that the app opens because the session has ended, such as its login form, must stay.
  dialog.afterOpened.subscribe((ref) => {
    catchUp();
    known.add(ref);
  });
}

function closeSnackBars(): void {
  const snackBar = inject(MatSnackBar);
  const bars = inject(DOCUMENT).getElementsByTagName('mat-snack-bar-container');
  // A snack bar that the app has only just opened is about the change itself, and must stay.
  let shown: Element[] = [];
  afterEveryRender(() => (shown = Array.from(bars)));
  whenUserLeaves(() => {
    if (!shown.length) return;
    // Its action would still work while it fades out.
    shown.forEach((bar) => bar.remove());
    if (!bars.length) snackBar.dismiss();
  });
}

/**
 * Calls `leave` as soon as the session ends or another user signs in. An event listener that comes
 * ahead of this one can call the returned function, to have that done first.
 */
function whenUserLeaves(leave: () => void): () => void {
  const auth = inject(AuthService);
  let wasSignedIn = false;
  let lastKey: string | undefined;
  // `userKey()` may still be the last user's while `withUser` loads the next one.
  const confirmedKey = (): string | undefined => {
    const key = auth.userKey();
    const isInToken = Object.values(auth.claims() ?? {}).some((id) => JSON.stringify(id) === key);
    return isInToken || auth.user() || auth.userStatus() === 'none' ? key : undefined;
  };
  const check = (event?: AuthEvent): void => {
    const key = confirmedKey();
    // If it cannot be told yet whose a login is, it counts as another user's.
    const isAnother = key && lastKey ? key !== lastKey : event?.type === 'signed-in';
    const hasLeft = wasSignedIn && (isAnother || !auth.isAuthenticated());
    wasSignedIn = auth.isAuthenticated();
    if (hasLeft || key) lastKey = key;
    if (hasLeft) untracked(leave);
  };
  check();
  // The event comes before anything can be sent. The effect sees a user who is known only later.
  auth.events$.subscribe(check);
  effect(() => check());
  return () => {
    if (wasSignedIn) untracked(check);
  };
}
