import { afterNextRender, inject, Injector } from '@angular/core';
import { NavigationEnd, Router } from '@angular/router';
import { filter, skip } from 'rxjs';

/**
 * The button that signs in or out goes with its page, and takes the keyboard's focus along. This
 * gives that to the next page's heading. Needs an injection context.
 */
export function keepFocusAcrossPages(): void {
  const injector = inject(Injector);
  const focusHeading = (): void => {
    const heading = document.querySelector('h1');
    if (!heading || document.activeElement !== document.body) return;
    heading.tabIndex = -1;
    heading.focus();
  };
  inject(Router)
    .events.pipe(
      filter((event) => event instanceof NavigationEnd),
      skip(1),
    )
    .subscribe(() => afterNextRender(focusHeading, { injector }));
}

/** Chromium gives a field its focus back, but ignores typing while the selection is in the dialog. */
export function closeDialog(dialog: HTMLDialogElement): void {
  if (dialog.open) getSelection()?.removeAllRanges();
  dialog.close();
}
