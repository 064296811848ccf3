import { HttpClient } from '@angular/common/http';
import { Component, inject, signal } from '@angular/core';
import { ApolloClient, ApolloLink, gql, HttpLink, InMemoryCache } from '@apollo/client';
import { authLink } from 'ngx-jwt-session/apollo';
import { authWsLink } from 'ngx-jwt-session/apollo-ws';
import { firstValueFrom } from 'rxjs';

@Component({
  template: '<p role="status">{{ count() }} loaded</p><button (click)="load()">Load</button>',
})
export class Page {
  http = inject(HttpClient);
  count = signal(0);
  client = new ApolloClient({
    link: ApolloLink.split(
      ({ operationType }) => operationType === 'subscription',
      authWsLink({ url: '/graphql' }),
      ApolloLink.from([authLink(), new HttpLink({ uri: '/graphql' })]),
    ),
    cache: new InMemoryCache(),
  });

  constructor() {
    this.load();
  }

  async load() {
    const [live] = await Promise.all([
      firstValueFrom(this.client.subscribe({ query: gql('subscription { notes { id } }') })),
      this.client.query({ query: gql('{ notes { id } }'), fetchPolicy: 'network-only' }),
      firstValueFrom(this.http.get('/api/profile')),
    ]);
    if (live.data) this.count.update((count) => count + 1);
  }
}
