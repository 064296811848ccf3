import {
  ApplicationInitStatus,
  Component,
  DOCUMENT,
  effect,
  inject,
  Injector,
  provideAppInitializer,
  runInInjectionContext,
  untracked,
} from '@angular/core';
import { NavigationEnd, Router } from '@angular/router';
import { NavController } from '@ionic/angular';
import { AuthService, type AuthEvent } from 'ngx-jwt-session';
import { filter, firstValueFrom } from 'rxjs';

const EMPTY = 'between-users';
const OVERLAYS = 'ion-action-sheet, ion-alert, ion-loading, ion-modal, ion-popover, ion-toast';

interface Overlay extends HTMLElement {
  canDismiss?: unknown;
  dismiss?(data: unknown, role: string): Promise<boolean>;
}

@Component({ selector: 'app-between-users', template: '' })
class BetweenUsers {}

/** Ionic destroys the pages in its stack, with their tabs, when another one becomes the root. */
async function dropKeptPages(router: Router, nav: NavController): Promise<void> {
  if (router.config[0]?.path !== EMPTY) {
    router.config = [{ path: EMPTY, component: BetweenUsers }, ...router.config];
  }
  const { url } = router;
  if (await nav.navigateRoot(`/${EMPTY}`, { skipLocationChange: true, animated: false })) {
    await nav.navigateRoot(url, { replaceUrl: true, animated: false });
    return;
  }
  // A navigation of the app has come first.
  await firstValueFrom(router.events.pipe(filter((event) => event instanceof NavigationEnd)));
  await dropKeptPages(router, nav);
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

function clearBetweenUsers(): void {
  const [page, router, nav] = [inject(DOCUMENT), inject(Router), inject(NavController)];
  whenUserLeaves(() => {
    page.querySelectorAll<Overlay>(OVERLAYS).forEach((overlay) => void dismiss(overlay));
    void dropKeptPages(router, nav);
  });
}

export const providers = [
  provideAppInitializer(() => {
    const injector = inject(Injector);
    // Another initializer may still have to load the config that the session needs.
    void inject(ApplicationInitStatus).donePromise.then(() =>
      runInInjectionContext(injector, clearBetweenUsers),
    );
  }),
];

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
