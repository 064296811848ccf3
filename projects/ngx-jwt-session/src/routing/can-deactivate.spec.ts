import { Component } from '@angular/core';
import { EventType } from '@angular/router';
import { authGuard } from 'ngx-jwt-session';
import { deferred } from '../../test/fake-server';
import { routedApp } from '../../test/routed-app';
import { pass, settle, until, useFakeClock } from '../../test/waiting';

@Component({ template: '' })
class Page {
  isDirty = true;
}

const page = (path, more = {}) => ({ path, component: Page, ...more });

describe("a form's canDeactivate", () => {
  useFakeClock();

  async function leavingForm() {
    const code = deferred<any>();
    const guard = jasmine.createSpy().and.callFake((form) => !form.isDirty);
    const form = page('form', { canActivate: [authGuard], canDeactivate: [guard] });
    const app = await routedApp([
      form,
      page('about'),
      { path: 'login', loadComponent: () => code.promise },
    ]);
    await app.login();
    await app.go('/form');
    const expectProtection = async () => {
      code.resolve(Page);
      await until(() => app.address().startsWith('/login'));
      expect(guard).not.toHaveBeenCalled();
      await app.login();
      await app.go('/form');
      expect(await app.go('/about')).toBe('/form');
    };
    return { ...app, code, expectProtection };
  }

  it('is not asked when the app navigates after the page is gone', async () => {
    const app = await leavingForm();
    await app.auth.logout();
    await settle();
    await pass(200);
    const arrival = app.router.navigateByUrl('/login?bye=1');
    await settle();
    app.code.resolve(Page);
    expect([await arrival, app.address()]).toEqual([true, '/login?bye=1']);
    await app.expectProtection();
  });

  for (const moment of ['NavigationStart', 'GuardsCheckStart', 'RouteConfigLoadStart']) {
    it(`is back after a logout in which the app copies its routes at ${moment}`, async () => {
      const { router, auth, expectProtection } = await leavingForm();
      const subscription = router.events.subscribe(({ type }) => {
        if (type !== EventType[moment]) return;
        subscription.unsubscribe();
        router.resetConfig(router.config);
      });
      await auth.logout();
      await until(() => subscription.closed);
      await expectProtection();
    });
  }
});
