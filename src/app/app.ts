import { Component, inject } from '@angular/core';
import { RouterLink, RouterLinkActive, RouterOutlet } from '@angular/router';
import { IdleWarning } from './idle-warning/idle-warning';
import { keepFocusAcrossPages } from './keep-focus';
import { UnsavedNote } from './notes/unsaved-note';
import { SessionPanel } from './session-panel/session-panel';
import { SignInAgain } from './sign-in-again/sign-in-again';
import { injectAuth } from './user';

@Component({
  selector: 'app-root',
  imports: [RouterLink, RouterLinkActive, RouterOutlet, IdleWarning, SessionPanel, SignInAgain],
  templateUrl: './app.html',
  styleUrl: './app.css',
})
export class App {
  protected readonly auth = injectAuth();

  constructor() {
    keepFocusAcrossPages();
    // It drops a stored note when its user leaves, on whichever page that happens.
    inject(UnsavedNote);
  }
}
