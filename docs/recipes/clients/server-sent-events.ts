import { signal, type Signal } from '@angular/core';
import { EventSource } from 'eventsource';
import { authFetch } from 'ngx-jwt-session';
import { whileSignedIn } from './while-signed-in';

export function latestMessage(url: string): Signal<string | null> {
  const fetch = authFetch();
  const latest = signal<string | null>(null);
  whileSignedIn(() => {
    const source = new EventSource(url, { fetch });
    source.addEventListener('message', ({ data }) => latest.set(data));
    return () => {
      source.close();
      latest.set(null);
    };
  });
  return latest;
}
