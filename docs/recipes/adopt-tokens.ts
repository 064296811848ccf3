import { inject, provideAppInitializer } from '@angular/core';
import { AuthService } from 'ngx-jwt-session';

export const adoptOldTokens = provideAppInitializer(() => {
  const auth = inject(AuthService);
  const adopt = async (): Promise<void> => {
    const accessToken = localStorage.getItem('access_token');
    const refreshToken = localStorage.getItem('refresh_token') ?? undefined;
    if (!accessToken) return;
    await auth.setTokens({ accessToken, refreshToken }).catch(console.error);
    localStorage.removeItem('access_token');
    localStorage.removeItem('refresh_token');
    // Tabs that open together must see the removal before they get the lock.
    await new Promise((resolve) => setTimeout(resolve, 250));
  };
  return 'locks' in navigator ? navigator.locks.request('adopt-old-tokens', adopt) : adopt();
});
