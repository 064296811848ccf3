import { Component, effect, inject, provideAppInitializer } from '@angular/core';
import { NavigationEnd, Router } from '@angular/router';
import { NavController } from '@ionic/angular';
import { AuthService } from 'ngx-jwt-session';
import { filter, firstValueFrom } from 'rxjs';

const EMPTY = 'between-users';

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

export const providers = [
  provideAppInitializer(() => {
    const [auth, router, nav] = [inject(AuthService), inject(Router), inject(NavController)];
    let lastKey: string | undefined;
    const follow = (): void => {
      const hasLeft = lastKey !== undefined && lastKey !== auth.userKey();
      lastKey = auth.userKey();
      if (hasLeft) void dropKeptPages(router, nav);
    };
    // The event comes ahead of any navigation. The effect sees a user who is known only later.
    auth.events$.subscribe(follow);
    effect(follow);
  }),
];
