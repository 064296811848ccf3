import { provideRouter, Router } from '@angular/router';
import { signedInTab } from '../../test/tab';
import { pass, useFakeClock } from '../../test/waiting';

describe('the warning of a dialog that outlives its session', () => {
  useFakeClock();
  let host: HTMLElement;
  beforeEach(() => (host = document.body.appendChild(document.createElement('div'))));
  afterEach(() => host.remove());

  const DIALOG = '<div role="dialog">Draft</div>';
  const isWarned = () =>
    (console.warn as jasmine.Spy).calls.allArgs().some(([text]) => /A dialog.*material/.test(text));

  for (const html of [DIALOG, '<p role="alertdialog">Sure?</p>', '<dialog open>Draft</dialog>']) {
    it(`comes for ${html} after a logout`, async () => {
      const tab = await signedInTab();
      host.innerHTML = html;
      await tab.auth.logout();
      await pass(1000);
      expect(isWarned()).toBeTrue();
    });
  }

  for (const [name, expected] of [
    ['bob', true],
    ['alice', false],
  ] as const) {
    it(`${expected ? 'comes' : 'does not come'} when ${name} signs in over alice`, async () => {
      const tab = await signedInTab();
      host.innerHTML = DIALOG;
      await tab.login(name);
      await pass(1000);
      expect(isWarned()).toBe(expected);
    });
  }

  for (const html of [
    '<dialog>Closed</dialog>',
    '<div role="dialog" style="visibility: hidden">Closed</div>',
    '<div role="dialog"><input autocomplete="username"><input type="password"></div>',
  ]) {
    it(`does not come for ${html}`, async () => {
      const tab = await signedInTab();
      host.innerHTML = html;
      await tab.auth.logout();
      await pass(1000);
      expect(isWarned()).toBeFalse();
    });
  }

  it('does not come for one that fades out, or that the end of the session opens', async () => {
    const tab = await signedInTab();
    host.innerHTML = DIALOG;
    const draft = host.firstElementChild!;
    tab.auth.events$.subscribe(() => host.insertAdjacentHTML('beforeend', DIALOG));
    await tab.auth.logout();
    await pass(500);
    draft.remove();
    await pass(5000);
    expect(isWarned()).toBeFalse();
  });

  it('waits for a slow navigation, which may take the dialog with it', async () => {
    let arrive;
    const canActivate = [() => new Promise<boolean>((resolve) => (arrive = resolve))];
    const routes = [{ path: 'slow', canActivate, children: [] }];
    const tab = await signedInTab({ providers: [provideRouter(routes)] });
    host.innerHTML = DIALOG;
    await tab.auth.logout();
    const navigation = tab.app.injector.get(Router).navigateByUrl('/slow');
    await pass(0);
    await pass(3000);
    expect(isWarned()).toBeFalse();
    arrive(true);
    await navigation;
    await pass(1000);
    expect(isWarned()).toBeTrue();
  });
});
