import { Component } from '@angular/core';
import { provideRouter, Router } from '@angular/router';
import { authGuard } from 'ngx-jwt-session';
import { openTab, type Setup } from './tab';
import { settle } from './waiting';

@Component({ template: '' })
class Page {}

const routes = [
  { path: 'notes', component: Page, canActivate: [authGuard] },
  { path: 'admin', component: Page, canActivate: [authGuard], data: { roles: ['admin'] } },
  { path: '**', component: Page },
];

/** A tab with a guarded `/notes`, an `/admin` that needs a role, and public pages elsewhere. */
export async function routedTab(setup: Setup = {}) {
  const tab = await openTab({
    ...setup,
    providers: [provideRouter(routes), setup.providers ?? []],
  });
  const router = tab.app.injector.get(Router);
  const path = () => router.url.split('?')[0];
  const go = (url) => router.navigateByUrl(url).then(settle).then(path);
  return { ...tab, router, path, go };
}
