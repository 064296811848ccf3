import { Component } from '@angular/core';
import { RouterLink } from '@angular/router';

@Component({
  selector: 'app-unauthorized',
  imports: [RouterLink],
  template: `
    <h1>No access</h1>
    <p class="muted">That page needs a role that this account does not have.</p>
    <a routerLink="/notes">Back to the notes</a>
  `,
})
export class Unauthorized {}
