import { expect, testOf } from './session-fixtures.ts';
import { servers } from './session-servers.ts';

testOf(servers['ASP.NET Core with the CSRF token in JSON'])(
  "ASP.NET Core's cookie outlasts the browser, unless rememberMe is false",
  async ({ visit, context }) => {
    const { logIn } = await visit();
    const outlastsBrowser = async (more, options?) => {
      expect(await logIn('alice', more, options)).toBe('ok');
      const cookies = await context.cookies();
      return cookies.find(({ name }) => name === '.AspNetCore.Identity.Application').expires > 0;
    };
    expect(await outlastsBrowser({})).toBe(true);
    expect(await outlastsBrowser({ rememberMe: false }, { persist: false })).toBe(false);
    expect(await outlastsBrowser({ rememberMe: true }, { persist: true })).toBe(true);
  },
);
