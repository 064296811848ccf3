import { inject, signal, type Signal } from '@angular/core';
import { HubConnectionBuilder } from '@microsoft/signalr';
import { AuthService } from 'ngx-jwt-session';
import { defer, retry, timer } from 'rxjs';
import { whileSignedIn } from './while-signed-in';

const pauseMs = (failures: number): number => Math.min(500 * 2 ** failures, 30_000);

export function latestMessage(url: string): Signal<string | null> {
  const auth = inject(AuthService);
  const latest = signal<string | null>(null);
  whileSignedIn(() => {
    const connection = new HubConnectionBuilder()
      .withUrl(url, { accessTokenFactory: async () => (await auth.getAccessToken()) ?? '' })
      // By default SignalR gives up after four tries, and never retries its start.
      .withAutomaticReconnect({
        nextRetryDelayInMilliseconds: ({ previousRetryCount }) => pauseMs(previousRetryCount),
      })
      .build();
    connection.on('message', (text: string) => latest.set(text));
    const starting = defer(() => connection.start())
      .pipe(retry({ delay: (_error, failures) => timer(pauseMs(failures)) }))
      .subscribe();
    return () => {
      starting.unsubscribe();
      void connection.stop();
      latest.set(null);
    };
  });
  return latest;
}
