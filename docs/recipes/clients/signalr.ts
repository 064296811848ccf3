import { ErrorHandler, inject, signal, type Signal } from '@angular/core';
import { HubConnectionBuilder } from '@microsoft/signalr';
import { AuthService } from 'ngx-jwt-session';
import { whileSignedIn } from './while-signed-in';

export function latestMessage(url: string): Signal<string | null> {
  const auth = inject(AuthService);
  const errors = inject(ErrorHandler);
  const latest = signal<string | null>(null);
  whileSignedIn(() => {
    const connection = new HubConnectionBuilder()
      .withUrl(url, { accessTokenFactory: async () => (await auth.getAccessToken()) ?? '' })
      .withAutomaticReconnect()
      .build();
    connection.on('message', (text: string) => latest.set(text));
    connection.start().catch((error: unknown) => errors.handleError(error));
    return () => {
      void connection.stop();
      latest.set(null);
    };
  });
  return latest;
}
