import express from 'express';
import { expect, test } from '../support/fixtures.ts';
import { refuse, serveGraphql } from '../support/graphql-route.ts';

test('REST sign-in for a GraphQL API (Spring)', async ({ site, open, skip }) => {
  const issue = (sub, type, lifetimeMs) =>
    site.jwt({
      sub,
      type,
      authorities: 'user,admin',
      TOKEN_EXPIRATION_DATE: site.now() + lifetimeMs,
    });
  const verify = (token, type) => {
    const claims = site.verify(token);
    return claims?.type === type && claims.TOKEN_EXPIRATION_DATE > site.now() && claims.sub;
  };
  let refreshes = 0;
  let isRevoked = false;
  site.setup.recipe = 'spring';
  site.routes
    .post('/login', express.json(), ({ body: { username } }, response) =>
      response.json({
        accessToken: issue(username, 'access', 60_000),
        refreshToken: issue(username, 'refresh', 9e6),
      }),
    )
    .post('/login/refresh', express.urlencoded(), ({ body }, response) => {
      const user = !isRevoked && verify(body.RefreshToken, 'refresh');
      refreshes++;
      return user
        ? response.json({ accessToken: issue(user, 'access', 60_000) })
        : response.sendStatus(401);
    });
  const called = serveGraphql(site, 'type Query { me: String }', {
    me: (_, request) => verify(request.get('authorization'), 'access') || refuse('UNAUTHORIZED'),
  });

  const tab = await open();
  await tab.login();
  expect([await tab.query(), await tab.roles()]).toEqual(['alice', ['user', 'admin']]);
  expect(await tab.page.evaluate('[localStorage.length, sessionStorage.length]')).toEqual([0, 1]);
  await skip(60_000, tab);
  expect([await tab.go('/private'), refreshes]).toEqual(['/private', 1]);
  await skip(60_000, tab);
  expect([await tab.query(), refreshes, called.length]).toEqual(['alice', 2, 2]);
  isRevoked = true;
  await skip(60_000, tab);
  expect(await tab.go('/admin')).toBe('/unauthorized');
});

for (const claim of ['userId', 'username']) {
  test(`Spring: a refresh that changes the claim ${claim} empties the cache`, async ({
    site,
    open,
  }) => {
    let user = 'alice';
    site.setup.recipe = 'spring';
    site.routes.post(['/login', '/login/refresh'], (_request, response) =>
      response.json({ accessToken: site.jwt({ [claim]: user }, 60), refreshToken: 'r1' }),
    );
    const called = serveGraphql(site, 'type Query { me: String }', {
      me: (_, request) => site.verify(request.get('authorization'))[claim],
    });
    const tab = await open();
    const read = async () => [await tab.query('cache-first'), called.length];
    await tab.login();
    expect(await read()).toEqual(['alice', 1]);
    await tab.refresh();
    expect(await read()).toEqual(['alice', 1]);
    user = 'bob';
    await tab.refresh();
    expect(await read()).toEqual(['bob', 2]);
  });
}
