import { HttpClient, provideHttpClient, withInterceptors } from '@angular/common/http';
import type { HttpInterceptorFn } from '@angular/common/http';
import { Component, inject, InjectionToken, signal } from '@angular/core';
import type { ApplicationConfig } from '@angular/core';
import { bootstrapApplication } from '@angular/platform-browser';
import { provideRouter, RouterLink, RouterOutlet, type CanActivateFn } from '@angular/router';

// A small app with a router, HttpClient and two pages. It is built with and without sign-in.

interface Account {
  isAuthenticated(): boolean;
  login(credentials: object): unknown;
  logout(): unknown;
}

export interface SignIn {
  readonly providers: ApplicationConfig['providers'];
  readonly interceptors: HttpInterceptorFn[];
  readonly guards: CanActivateFn[];
  readonly loginGuards?: CanActivateFn[];
  /** Runs in an injection context. */
  account(): Account;
}

const ACCOUNT = new InjectionToken<Account>('account');

@Component({
  selector: 'app-login',
  template: `<input #name aria-label="Name" /><button (click)="account.login({ name: name.value })">
      In
    </button>`,
})
class Login {
  protected readonly account = inject(ACCOUNT);
}

@Component({
  selector: 'app-notes',
  template: `
    @for (note of notes(); track note) {
      <p>{{ note }}</p>
    }
  `,
})
class Notes {
  protected readonly notes = signal<string[]>([]);

  constructor() {
    inject(HttpClient)
      .get<string[]>('/api/notes')
      .subscribe((notes) => this.notes.set(notes));
  }
}

@Component({
  selector: 'app-root',
  imports: [RouterLink, RouterOutlet],
  template: `
    <a routerLink="/notes">Notes</a>
    @if (account.isAuthenticated()) {
      <button (click)="account.logout()">Out</button>
    }
    <router-outlet />
  `,
})
class App {
  protected readonly account = inject(ACCOUNT);
}

export function start({ providers, interceptors, guards, loginGuards, account }: SignIn): void {
  void bootstrapApplication(App, {
    providers: [
      provideRouter([
        { path: 'login', component: Login, canActivate: loginGuards },
        { path: 'notes', component: Notes, canActivate: guards },
      ]),
      provideHttpClient(withInterceptors(interceptors)),
      { provide: ACCOUNT, useFactory: account },
      ...providers,
    ],
  });
}
