import type { Page } from '@playwright/test';

/** Call it before the test's first `page.goto()`. It needs `baseURL` in Playwright's config. */
export async function signIn(page: Page, credentials: object): Promise<void> {
  const reply = await page.request.post('/api/login', {
    data: credentials,
    failOnStatusCode: true,
  });
  const tokens = (await reply.json()) as { accessToken: string; refreshToken?: string };
  // An empty page gives access to the app's storage.
  await page.route('/empty', (route) => route.fulfill({ contentType: 'text/html', body: '' }));
  await page.goto('/empty');
  await page.evaluate(({ accessToken, refreshToken }) => {
    // These would keep the app from adopting tokens, if the test has had another user before.
    ['ngx-jwt-session', 'old-tokens-are-outdated'].forEach((key) => localStorage.removeItem(key));
    localStorage.setItem('access_token', accessToken);
    if (refreshToken) localStorage.setItem('refresh_token', refreshToken);
  }, tokens);
}
