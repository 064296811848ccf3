import {
  APP_BOOTSTRAP_LISTENER,
  Component,
  inject,
  provideAppInitializer,
  ViewContainerRef,
  type ComponentRef,
} from '@angular/core';
import { MatDialog } from '@angular/material/dialog';
import { MatSnackBar } from '@angular/material/snack-bar';
import { NgbModal } from '@ng-bootstrap/ng-bootstrap';
import { AuthService, provideAuth, withIdleTimeout, withReauthentication } from 'ngx-jwt-session';
import { Login } from './login/login';
import { SignInAgain } from './login/sign-in-again';
import { providers as plainBootstrap } from './plain-bootstrap';

@Component({ selector: 'app-welcome', template: 'Welcome' })
class Welcome {}

/** Set by the check before the page loads. */
export const variant = (window as { variant?: string }).variant;

/** It listens ahead of the recipes, which is the harder order for them. */
const loginDialog = (kind: typeof MatDialog | typeof NgbModal) =>
  provideAppInitializer(() => {
    const dialogs = inject<{ open(component: unknown): unknown }>(kind);
    const snackBar = inject(MatSnackBar);
    inject(AuthService).events$.subscribe(({ type }) => {
      if (type !== 'signed-out') return;
      dialogs.open(Login);
      snackBar.open('You were signed out');
    });
  });

const welcomeDialog = () =>
  provideAppInitializer(() => {
    const dialog = inject(MatDialog);
    inject(AuthService).events$.subscribe(
      ({ type }) => type === 'signed-in' && dialog.open(Welcome),
    );
  });

/** Puts the manual's dialog inside the root component, where its template would have it. */
const signInAgain = {
  provide: APP_BOOTSTRAP_LISTENER,
  multi: true,
  useValue: (root: ComponentRef<unknown>) => {
    const dialog = root.injector.get(ViewContainerRef).createComponent(SignInAgain);
    root.location.nativeElement.append(dialog.location.nativeElement);
  },
};

export const variantProviders = [
  variant === 'plain Bootstrap' ? plainBootstrap : [],
  variant === 'welcome' ? welcomeDialog() : [],
  variant === 'idle' ? provideAuth({}, withIdleTimeout({ afterMs: 600_000 })) : [],
  variant === 'reauthentication' ? [provideAuth({}, withReauthentication()), signInAgain] : [],
  variant === 'Material login' ? loginDialog(MatDialog) : [],
  variant === 'ng-bootstrap login' ? loginDialog(NgbModal) : [],
];
