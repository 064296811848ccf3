import { Location } from '@angular/common';
import {
  Component,
  DOCUMENT,
  inject,
  Injectable,
  Injector,
  provideAppInitializer,
} from '@angular/core';
import { NavigationEnd, Router, type Route } from '@angular/router';
import { NavController } from '@ionic/angular';
import { onUserLeaves } from 'ngx-jwt-session';
import { filter, firstValueFrom } from 'rxjs';

/** `ion-loading` is not among them. It only shows a wait, which the app ends itself. */
const OVERLAYS = 'ion-action-sheet, ion-alert, ion-modal, ion-popover, ion-toast';

export const providers = [
  provideAppInitializer(() => {
    const [page, injector] = [inject(DOCUMENT), inject(Injector)];
    onUserLeaves(() => {
      page.querySelectorAll<Overlay>(OVERLAYS).forEach((overlay) => void dismiss(overlay));
      void injector.get(KeptPages).drop();
    });
  }),
];

interface Overlay extends HTMLElement {
  canDismiss?: unknown;
  dismiss?(data: unknown, role: string): Promise<boolean>;
}

/** Ionic dismisses an overlay only after its animations, so it is hidden at once. */
async function dismiss(overlay: Overlay): Promise<void> {
  if (overlay.classList.contains('overlay-hidden') || overlay.style.display === 'none') return;
  const { canDismiss } = overlay;
  overlay.canDismiss = true;
  overlay.style.setProperty('display', 'none', 'important');
  await overlay.dismiss?.(undefined, 'cancel');
  // An overlay that stands in a template can be presented again.
  overlay.canDismiss = canDismiss;
  overlay.style.removeProperty('display');
}

@Component({ selector: 'app-between-users', template: '' })
class BetweenUsers {}

/**
 * Ionic destroys the pages in its stack, with their tabs, when another one becomes the root. It forgets
 * that direction whenever a navigation is cancelled, so a guard sets it, and not `navigateRoot`.
 */
function asRoot(): boolean {
  inject(NavController).setDirection('root', false);
  return true;
}

const EMPTY_PAGE = {
  path: 'between-users',
  component: BetweenUsers,
  canActivate: [asRoot],
  canDeactivate: [asRoot],
} satisfies Route;

@Injectable({ providedIn: 'root' })
class KeptPages {
  readonly #router = inject(Router);
  readonly #location = inject(Location);
  #isDropping = false;

  /** Goes by way of an empty page to where the app was, or was going. */
  async drop(): Promise<void> {
    const router = this.#router;
    // Before the first navigation has ended, Ionic has no pages.
    if (this.#isDropping || !router.lastSuccessfulNavigation()) return;
    this.#isDropping = true;
    let url = router.currentNavigation()?.initialUrl ?? this.#location.path(true);
    while (!(await this.#goToEmptyPage())) {
      // A navigation of the app has come first, or a public page's `canDeactivate` has said no.
      await firstValueFrom(router.events.pipe(filter((event) => event instanceof NavigationEnd)));
      url = this.#location.path(true);
    }
    this.#isDropping = false;
    if (!router.currentNavigation()) await router.navigateByUrl(url, { replaceUrl: true });
  }

  async #goToEmptyPage(): Promise<boolean> {
    const router = this.#router;
    router.config = [EMPTY_PAGE, ...router.config];
    const hasArrived = await router
      .navigateByUrl(EMPTY_PAGE.path, { skipLocationChange: true, onSameUrlNavigation: 'reload' })
      .catch(() => false);
    router.config = router.config.filter(({ path }) => path !== EMPTY_PAGE.path);
    return hasArrived;
  }
}
