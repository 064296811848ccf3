import { Component, provideAppInitializer } from '@angular/core';
import { provideRouter, Router } from '@angular/router';
import {
  ActionSheetController,
  AlertController,
  IonApp,
  IonModal,
  IonRouterOutlet,
  LoadingController,
  ModalController,
  PopoverController,
  provideIonicAngular,
  ToastController,
} from '@ionic/angular';
import { AUTH_ENDPOINTS, authGuard, withReauthentication, withUser } from 'ngx-jwt-session';
import { providers as recipe } from '../../../../docs/recipes/ionic';
import { endpoints, openTab, server, signedInTab, type Setup } from '../../test/tab';
import { settle, until } from '../../test/waiting';

@Component({ selector: 'app-draft', template: '<input aria-label="Draft" />' })
class Draft {}

@Component({
  selector: 'app-shell',
  imports: [IonApp, IonModal, IonRouterOutlet],
  template: `
    <ion-app>
      <ion-router-outlet />
      <ion-modal id="inline" [canDismiss]="false"><ng-template>Draft</ng-template></ion-modal>
    </ion-app>
  `,
})
class Shell {}

const routes = [
  { path: 'private', component: Draft, canActivate: [authGuard] },
  { path: '**', component: Draft },
];

const OVERLAYS = {
  modal: [ModalController, { component: Draft, canDismiss: false }],
  popover: [PopoverController, { component: Draft }],
  alert: [AlertController, { message: 'Sure?', backdropDismiss: false }],
  'action sheet': [ActionSheetController, { buttons: ['Delete'] }],
  toast: [ToastController, { message: 'Saved' }],
};

async function start(setup: Setup = {}, url = '/private') {
  const providers = [
    provideIonicAngular({ animated: false }),
    provideRouter(routes),
    setup.providers ?? [],
    recipe,
  ];
  const tab = await signedInTab({ ...setup, providers });
  tab.app.bootstrap(Shell, document.body.appendChild(document.createElement('div')));
  const router = tab.app.injector.get(Router);
  await until(() => router.navigated);
  await router.navigateByUrl(url);
  const present = async (kind = 'modal') => {
    const [controller, options] = OVERLAYS[kind];
    const overlay = await tab.app.injector.get<any>(controller).create(options);
    await overlay.present();
    expect(overlay.checkVisibility()).toBeTrue();
    return overlay;
  };
  /** Whether `overlay` could be seen at each event, which is before anything is sent. */
  const watch = (overlay) => {
    const seen: boolean[] = [];
    tab.auth.events$.subscribe(() => seen.push(overlay.checkVisibility()));
    return seen;
  };
  const rest = () => settle().then(() => until(() => !router.currentNavigation()));
  return { ...tab, present, watch, rest };
}

describe("Ionic's overlays, with the recipe", () => {
  for (const kind of Object.keys(OVERLAYS)) {
    it(`cancels a ${kind} at the logout`, async () => {
      const tab = await start();
      const overlay = await tab.present(kind);
      const [seen, result] = [tab.watch(overlay), overlay.onDidDismiss()];
      await tab.auth.logout().then(tab.rest);
      expect([seen, (await result).role]).toEqual([[false], 'cancel']);
      await until(() => !overlay.isConnected && !overlay.style.display);
    });
  }

  it('leaves a loading indicator for the app to dismiss', async () => {
    const tab = await start();
    const loadings = tab.app.injector.get(LoadingController);
    await (await loadings.create()).present();
    await tab.auth.logout().then(tab.rest);
    expect(await loadings.dismiss()).toBeTrue();
  });

  it('leaves a modal of a template as it was, for the next user', async () => {
    const tab = await start();
    const modal: any = document.querySelector('#inline');
    await modal.present();
    const seen = tab.watch(modal);
    await tab.login('bob').then(tab.rest);
    await until(() => !modal.style.display);
    expect([seen, modal.checkVisibility(), modal.canDismiss]).toEqual([[false], false, false]);
    await modal.present();
    expect(modal.checkVisibility()).toBeTrue();
  });

  const url = '/api/me';
  const id = ({ user }) => user;
  const USERS = {
    'a JWT': () => [],
    'a JWT and withUser': () => [withUser({ url })],
    "a JWT and withUser's id": () => [withUser<any>({ url, id })],
    'opaque tokens and withUser': () => [withUser<any>({ url, id })],
  };
  for (const [name, features] of Object.entries(USERS)) {
    describe(`with ${name}`, () => {
      beforeEach(() => (server.opaque = name.startsWith('opaque')));

      for (const page of ['/private', '/public']) {
        it(`hides a modal on ${page} as soon as another tab's user is here`, async () => {
          const tab = await start({ features: features(), storage: 'local' }, page);
          const seen = tab.watch(await tab.present());
          const other = await openTab({ features: features(), storage: 'local' });
          await other.login('bob');
          await until(() => seen.length).then(tab.rest);
          expect(seen).toEqual([false]);
        });
      }

      it('hides a modal on a public page before the next user has loaded', async () => {
        const tab = await start({ features: features() }, '/public');
        const seen = tab.watch(await tab.present());
        const answer = server.hold(url);
        const login = tab.login('bob');
        await until(() => seen.length);
        expect(seen).toEqual([false]);
        answer();
        await login.then(tab.rest);
      });

      it('keeps a modal through a refresh and a new login of the same user', async () => {
        const tab = await start({ features: features() });
        const seen = tab.watch(await tab.present());
        await tab.auth.refresh();
        await tab.login().then(tab.rest);
        await tab.auth.refresh();
        expect(seen).toEqual([true, true, true]);
      });

      for (const [user, stays] of [
        ['alice', true],
        ['bob', false],
      ] as const) {
        it(`${stays ? 'keeps' : 'hides'} a modal when ${user} answers the prompt`, async () => {
          const tab = await start({ features: [...features(), withReauthentication()] });
          const seen = tab.watch(await tab.present());
          server.revokeAll();
          const save = tab.post().then(id, () => 'not sent');
          await until(() => server.to('/api/refresh').length).then(settle);
          await tab.login(user).then(tab.rest);
          expect([seen, await save]).toEqual([[stays], stays ? 'alice' : 'not sent']);
        });
      }

      it("leaves a visitor's modal open at their login", async () => {
        const tab = await start({ features: features() }, '/public');
        await tab.auth.logout().then(tab.rest);
        const overlay = await tab.present();
        await tab.login('bob').then(tab.rest);
        await tab.app.whenStable();
        expect(overlay.checkVisibility()).toBeTrue();
      });
    });
  }

  for (const [page, hasPrompt, stays] of [
    ['/private', false, true],
    ['/public', true, true],
    ['/public', false, false],
  ] as const) {
    for (const load of [undefined, (user) => settle().then(() => user)]) {
      const title = `${stays ? 'keeps' : 'hides'} a modal on ${page} at the same user's opaque login`;
      it(`${title}, with ${JSON.stringify({ hasPrompt, hasLoad: !!load })}`, async () => {
        server.opaque = true;
        const features = [
          withUser<any>({ url, id, load }),
          ...(hasPrompt ? [withReauthentication()] : []),
        ];
        const tab = await start({ features }, page);
        const seen = tab.watch(await tab.present());
        await tab.login().then(tab.rest);
        expect(seen).toEqual([stays]);
      });
    }
  }

  it('leaves a login modal that the app opens at the logout', async () => {
    const tab = await start();
    const opened = new Promise<any>((resolve) =>
      tab.auth.events$.subscribe(() => resolve(tab.present())),
    );
    await tab.auth.logout().then(tab.rest);
    expect((await opened).checkVisibility()).toBeTrue();
  });

  it("does not start the session before the app's initializers have loaded its config", async () => {
    let loaded;
    const tab = await start({
      providers: [
        provideAppInitializer(() => settle().then(() => void (loaded = endpoints))),
        { provide: AUTH_ENDPOINTS, useFactory: () => loaded },
      ],
    });
    expect(tab.user()).toBe('alice');
  });
});
