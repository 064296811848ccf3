import { DOCUMENT, inject } from '@angular/core';
import { Router } from '@angular/router';
import type { SessionPlugin } from '../core/plugin';
import { injectLeavingUsers, shownUser } from '../runtime/leaving-users';
import type { Runtime } from '../runtime/runtime';
import { Advisor } from './advisor';

/** Ionic's modals and popovers keep their role in a shadow root. */
const DIALOGS = 'dialog, [role=dialog], [role=alertdialog], ion-modal, ion-popover';

/** Long enough for a dialog's closing animation. */
const TIME_TO_CLOSE_MS = 1000;

/** Warns of a dialog that was open when its user's session ended, and is still open afterwards. */
export function adviseOnDialogs({
  session,
  injector,
  isServer,
  destroyed,
}: Runtime): SessionPlugin {
  if (isServer) return {};
  const [advisor, page] = [inject(Advisor), inject(DOCUMENT)];

  const lookLater = (dialogs: Element[], owner: string | undefined): void => {
    session.env.clock.after(TIME_TO_CLOSE_MS, () => {
      if (destroyed.aborted || (owner && owner === shownUser(session)?.userId)) return;
      // A dialog in a guarded page's template goes with that page.
      if (injector.get(Router).currentNavigation()) return lookLater(dialogs, owner);
      if (!dialogs.some(isShown)) return;
      advisor.advise(
        'open dialog',
        'A dialog that was open when the session ended is still in the page. The next user can read ' +
          'it, and what it saves is sent as them. Add the providers of the recipe for your dialogs: ' +
          'docs/recipes/dialogs/material.ts, dialogs/ng-bootstrap.ts or ionic.ts. For any other, use onUserLeaves.',
        'a-dialog-stays-open-after-the-session',
      );
    });
  };

  // This is ahead of the app's listeners, so a dialog that they open does not count.
  injectLeavingUsers().subscribe(({ userId }) => {
    const dialogs = Array.from(page.querySelectorAll(DIALOGS)).filter(
      (dialog) => isShown(dialog) && !isLoginForm(dialog),
    );
    if (dialogs.length) lookLater(dialogs, userId);
  });
  return {};
}

function isShown(element: Element): boolean {
  return !!element.getClientRects().length && getComputedStyle(element).visibility !== 'hidden';
}

/** A dialog for signing in again may rightly stay, as the login form. */
function isLoginForm(dialog: Element): boolean {
  return (
    !!dialog.querySelector('[autocomplete=username]') && !!dialog.querySelector('[type=password]')
  );
}
