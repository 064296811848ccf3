import { Component, inject, signal } from '@angular/core';
import { Apollo, gql } from 'apollo-angular';
import { AuthService } from 'ngx-jwt-session';

const ME = gql<{ me: { name: string } }, Record<string, never>>('{ me { id name } }');

@Component({
  template: `
    <h1>{{ auth.user()?.email }}</h1>
    <p role="status">{{ names().join() }}</p>
    <button (click)="load()">Load</button>
    <button (click)="auth.logout()">Sign out</button>
  `,
})
export class Page {
  auth = inject<AuthService<object, { email: string }>>(AuthService);
  apollo = inject(Apollo);
  names = signal<(string | undefined)[]>([]);

  load() {
    this.apollo
      .query({ query: ME, fetchPolicy: 'network-only' })
      .subscribe(({ data }) => this.names.update((names) => [...names, data?.me.name]));
  }
}
