import { inject, provideAppInitializer } from '@angular/core';
import { AuthService } from 'ngx-jwt-session';

const ACCESS_KEY = 'access_token';
const REFRESH_KEY = 'refresh_token';
/** Set once the library has had a session. A tab with the old code may write its keys after that. */
const OUTDATED_KEY = 'old-tokens-are-outdated';

export const adoptOldTokens = provideAppInitializer(() => {
  const auth = inject(AuthService);
  auth.events$.subscribe(() => localStorage.setItem(OUTDATED_KEY, 'true'));

  const adopt = async (): Promise<void> => {
    const storages = [localStorage, sessionStorage];
    const storage = storages.find((each) => each.getItem(ACCESS_KEY));
    if (!storage) return;
    const accessToken = storage.getItem(ACCESS_KEY)!;
    const refreshToken = storage.getItem(REFRESH_KEY) ?? undefined;
    await auth.whenReady();
    if (!auth.isAuthenticated() && !localStorage.getItem(OUTDATED_KEY)) {
      const persist = storage === localStorage;
      await auth.setTokens({ accessToken, refreshToken }, { persist }).catch(console.error);
    }
    for (const each of storages) [ACCESS_KEY, REFRESH_KEY].forEach((key) => each.removeItem(key));
    // Tabs that open together must see all this before they get the lock.
    await new Promise((resolve) => setTimeout(resolve, 250));
  };
  return 'locks' in navigator ? navigator.locks.request('adopt-old-tokens', adopt) : adopt();
});
