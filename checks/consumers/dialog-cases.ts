import assert from 'node:assert/strict';
import { expect as baseExpect } from '@playwright/test';
import { decodeJwt } from 'jose';

const expect = baseExpect.configure({ timeout: 30_000 });

const KINDS = [
  'Material dialog',
  'CDK dialog',
  'bottom sheet',
  'snack bar',
  'ng-bootstrap modal',
  'ng-bootstrap offcanvas',
];
const LEFTOVERS =
  'app-draft, .cdk-overlay-pane, .cdk-overlay-backdrop, .modal-backdrop, .offcanvas-backdrop, .modal-open';

const credentialsOf = (name) => ({ email: `${name}@example.com`, password: `${name}-demo` });

/** The app of `pages/dialogs-page.ts` in one browser profile, served by the demo API. */
export class DialogsApp {
  profile;
  api;
  page;
  /** The id of the user as whom each save was sent. */
  saves = [];
  errors = [];
  warnings = [];

  constructor(profile, api) {
    this.profile = profile;
    this.api = api;
  }

  async start() {
    this.profile.on('console', (message) => {
      const text = message.text();
      if (text.startsWith('ERROR')) this.errors.push(text);
      if (text.includes('A dialog that was open')) this.warnings.push(text);
    });
    this.profile.on('weberror', (each) => this.errors.push(each.error().message));
    await this.profile.route('**/api/save', (route) => {
      const token = route.request().headers()['authorization']?.slice('Bearer '.length);
      this.saves.push(token && decodeJwt(token).sub);
      return route.fulfill({ json: {} });
    });
    return this;
  }

  async signIn(variant) {
    await this.profile.addInitScript(`window.variant = '${variant}'`);
    this.page = await this.profile.newPage();
    await this.page.goto('/page');
    await this.signInWith(this.page, 'user');
    await this.page.waitForURL('**/page');
  }

  /** Signs in as `user`, opens a dialog of that kind, and types into it. */
  async openDraft(kind, variant = '') {
    await this.signIn(variant);
    await this.page.getByRole('button', { name: kind }).click();
    await this.page.getByLabel('Draft').fill('Private');
  }

  async signInWith(form, name) {
    const { email, password } = credentialsOf(name);
    await form.getByLabel('E-mail').fill(email);
    await form.getByLabel('Password').fill(password);
    await form.getByRole('button', { name: 'Sign in' }).click();
  }

  /** Resolves when the first tab has heard of it. */
  async signInInAnotherTab(name) {
    const other = await this.profile.newPage();
    await other.goto('/page');
    await other.waitForFunction('!!window.auth');
    // An impatient user: Save is pressed at the first moment at which it would go as the new user.
    await this.page.evaluate(`void auth.events$.subscribe(() => {
      window.hasHeard = true;
      document.querySelectorAll('app-draft button').forEach((save) => save.click());
    })`);
    await other.evaluate(`auth.login(${JSON.stringify(credentialsOf(name))})`);
    await this.page.bringToFront();
    await this.page.waitForFunction('window.hasHeard');
  }

  async refuseSession() {
    await this.api.database.query('delete from auth.sessions');
    await this.page.evaluate('void auth.refresh().catch(() => {})');
  }

  async expectNothingLeft() {
    await expect(this.page.locator(LEFTOVERS)).toHaveCount(0);
    await expect(this.page.locator('app-root')).not.toHaveAttribute('aria-hidden');
  }

  async expectLoginPage() {
    await expect(this.page.getByRole('heading', { name: 'Sign in' })).toBeVisible();
  }

  /** A save that the present user makes comes after any that the last one's dialog has made. */
  async expectOnlyOwnSave(kind) {
    await this.page.getByRole('button', { name: kind }).click();
    await expect(this.page.getByLabel('Draft')).toHaveValue('');
    const saved = this.page.waitForResponse('**/api/save');
    await this.page.getByRole('button', { name: 'Save' }).click();
    await saved;
    assert.deepEqual(this.saves, [await this.page.evaluate('auth.claims().sub')]);
  }
}

const forEachKind = (title, runCase, kinds = KINDS) =>
  Object.fromEntries(kinds.map((kind) => [`a ${kind} ${title}`, (app) => runCase(app, kind)]));

/** For the app as `ng add` has made it, with only a guarded page added. */
export const casesAsGenerated = {
  ...forEachKind('closes when the session is refused', async (app, kind) => {
    await app.openDraft(kind);
    await app.refuseSession();
    await app.expectLoginPage();
    await app.expectNothingLeft();
    await app.signInWith(app.page, 'admin');
    await app.expectOnlyOwnSave(kind);
  }),
  ...forEachKind('is gone before it can save as a user from another tab', async (app, kind) => {
    await app.openDraft(kind);
    await app.signInInAnotherTab('admin');
    await app.expectNothingLeft();
    await app.expectOnlyOwnSave(kind);
  }),
  ...forEachKind(
    'keeps its draft when the same user signs in in another tab',
    async (app, kind) => {
      await app.openDraft(kind);
      await app.signInInAnotherTab('user');
      await expect.poll(() => app.saves.length).toBe(1);
      await expect(app.page.getByLabel('Draft')).toHaveValue('Private');
    },
  ),
  async 'all kinds on top of each other close at a logout'(app) {
    await app.openDraft(KINDS[0]);
    // Material does this after its animation. The modal then finds the app hidden already.
    await expect(app.page.locator('app-root')).toHaveAttribute('aria-hidden');
    await app.page.evaluate('Object.values(openers).forEach((open) => open())');
    await expect(app.page.locator('app-draft')).toHaveCount(KINDS.length + 1);
    await app.page.evaluate('auth.logout()');
    await app.expectLoginPage();
    await app.expectNothingLeft();
  },
};

const MODALS = ['Material dialog', 'ng-bootstrap modal'];

/** For a development build with `pages/variants.ts`. */
export const casesOfVariants = {
  ...forEachKind(
    'closes at an idle logout, with no warning',
    async (app, kind) => {
      await app.profile.clock.install();
      await app.openDraft(kind, 'idle');
      await app.profile.clock.fastForward(601_000);
      await app.expectLoginPage();
      await app.expectNothingLeft();
      await app.profile.clock.runFor(3000);
      assert.deepEqual(app.warnings, []);
    },
    MODALS,
  ),
  ...forEachKind(
    'keeps its draft and its save while the user signs in again',
    async (app, kind) => {
      await app.openDraft(kind, 'reauthentication');
      const owner = await app.page.evaluate('auth.claims().sub');
      await app.refuseSession();
      const prompt = app.page.getByRole('dialog', { name: 'Sign in again' });
      await expect(prompt.getByLabel('E-mail')).toBeFocused();
      await app.page.locator('app-draft button').dispatchEvent('click');
      await app.signInWith(prompt, 'user');
      await expect.poll(() => app.saves).toEqual([owner]);
      await expect(app.page.getByLabel('Draft')).toHaveValue('Private');
    },
    MODALS,
  ),
  ...forEachKind(
    'gives way to a login form of its own kind',
    async (app, kind) => {
      await app.openDraft(kind, `${kind.split(' ')[0]} login`);
      await app.page.evaluate(`void openers['snack bar']()`);
      await expect(app.page.locator('app-draft')).toHaveCount(2);
      await app.refuseSession();
      await expect(app.page.locator('app-draft')).toHaveCount(0);
      await expect(app.page.getByText('You were signed out')).toBeVisible();
      await app.signInWith(app.page.getByRole('dialog'), 'admin');
      await app.page.waitForURL('**/page');
      await expect(app.page.getByRole('dialog')).toBeVisible();
    },
    MODALS,
  ),
  ...Object.fromEntries(
    ['show.bs.modal', 'shown.bs.modal', 'shown.bs.offcanvas'].map((event) => [
      `plain Bootstrap leaves the login form usable after a logout at ${event}`,
      async (app) => {
        await app.signIn('plain Bootstrap');
        await app.page.evaluate(
          `addEventListener('${event}', () => setTimeout(() => auth.logout()))`,
        );
        await app.page.getByRole('button', { name: `plain ${event.split('.').at(-1)}` }).click();
        await app.expectLoginPage();
        await app.expectNothingLeft();
        await expect(app.page.locator('body')).toHaveCSS('overflow', 'visible');
        await app.signInWith(app.page, 'admin');
        await app.page.waitForFunction('auth.isAuthenticated()');
      },
    ]),
  ),
  async "a dialog that the app opens at a visitor's login stays"(app) {
    await app.signIn('welcome');
    await expect(app.page.getByRole('dialog')).toHaveText('Welcome');
  },
  async 'without the recipe, a Material dialog stays, and development mode warns of it'(app) {
    await app.openDraft('Material dialog', 'no recipe');
    await app.refuseSession();
    await expect.poll(() => app.warnings.length).toBe(1);
    await expect(app.page.getByLabel('Draft')).toHaveValue('Private');
  },
};
