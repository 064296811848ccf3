import { HttpClient } from '@angular/common/http';
import { Component, inject, signal } from '@angular/core';

@Component({
  template: '<p role="status">{{ count() }} loaded</p><button (click)="load()">Load</button>',
})
export class Page {
  http = inject(HttpClient);
  count = signal(0);

  constructor() {
    this.load();
  }

  load() {
    this.http.get('/api/profile').subscribe(() => this.count.update((count) => count + 1));
  }
}
