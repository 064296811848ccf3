import { provideRouter, Router } from '@angular/router';
import { authGuard } from 'ngx-jwt-session';
import { signedInTab } from '../../test/tab';

async function warningsAt(route, parent = {}) {
  const children = [{ path: 'admin', canActivate: [authGuard], children: [], ...route }];
  const tab = await signedInTab({
    providers: [provideRouter([{ path: '', children, ...parent }])],
  });
  expect(await tab.app.injector.get(Router).navigateByUrl('/admin')).toBeTrue();
  return (console.warn as jasmine.Spy).calls.allArgs().flat();
}

describe('roles under a key that authGuard does not read', () => {
  const keys = [
    'authorities',
    'authority',
    'permissions',
    'allowedRoles',
    'expectedRole',
    'requiredScopes',
    'groups',
  ];
  for (const key of keys) {
    it(`are warned of as data.${key}`, async () => {
      expect(await warningsAt({ data: { title: 'Admin', [key]: ['admin'] } })).toEqual([
        jasmine.stringContaining(`has data.${key}, but no guard checks`),
      ]);
    });
  }

  it('are warned of where authGuard runs twice', async () => {
    const route = { data: { authorities: ['admin'] } };
    expect(await warningsAt(route, { canActivateChild: [authGuard] })).toHaveSize(1);
  });

  for (const [when, route] of Object.entries({
    'the list is empty': { data: { authorities: [] } },
    'data.roles is there too': { data: { authorities: ['user'], roles: ['user'] } },
    'a guard of the app may read them': {
      data: { authorities: ['admin'] },
      canActivate: [authGuard, () => true],
    },
    'the key means something else': { data: { copyright: 'x', group: 'menu', scope: 'texts' } },
  })) {
    it(`are not warned of if ${when}`, async () => {
      expect(await warningsAt(route)).toEqual([]);
    });
  }
});
