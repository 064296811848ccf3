import { Component } from '@angular/core';

/** Stands in for a page whose code could not be fetched. */
@Component({
  selector: 'app-not-loaded',
  template: `
    <h1>No connection</h1>
    <p class="error" role="alert">This page could not be loaded. Are you offline?</p>
    <button type="button" (click)="tryAgain()">Try again</button>
  `,
})
export class NotLoaded {
  /** A browser remembers an import that has failed until the next page load. */
  protected tryAgain(): void {
    location.reload();
  }
}
