import { DOCUMENT, inject, REQUEST, type Provider } from '@angular/core';
import { AUTH_STORAGE, type AuthStorage } from 'ngx-jwt-session';

export const cookieStore: Provider = {
  provide: AUTH_STORAGE,
  useFactory: (): AuthStorage => {
    const [request, document] = [inject(REQUEST), inject(DOCUMENT)];
    const write = (key: string, value: string, seconds: number): string =>
      (document.cookie = `${key}=${value}; Path=/; Max-Age=${seconds}; SameSite=Lax; Secure`);
    return {
      getItem(key) {
        const cookies = request ? (request.headers.get('Cookie') ?? '') : document.cookie;
        const pair = cookies.split('; ').find((each) => each.startsWith(`${key}=`));
        return pair && decodeURIComponent(pair.slice(key.length + 1));
      },
      setItem: (key, value) => write(key, encodeURIComponent(value), 30 * 86_400),
      removeItem: (key) => write(key, '', 0),
    };
  },
};
