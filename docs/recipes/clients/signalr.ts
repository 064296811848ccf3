import { inject, signal, type Signal } from '@angular/core';
import { HubConnectionBuilder } from '@microsoft/signalr';
import { AuthService, type AuthError } from 'ngx-jwt-session';
import { whileSignedIn } from './while-signed-in';

const pauseMs = (failures: number): number => Math.min(500 * 2 ** failures, 30_000);
/** SignalR gives the status of a failed start only in its message. */
const isTokenRejected = (error: unknown): boolean => String(error).includes("Status code '401'");

export function latestMessage(url: string): Signal<string | null> {
  const auth = inject(AuthService);
  const latest = signal<string | null>(null);
  // With nothing to refresh, as in a server session, loading the user shows whether it has ended.
  const renewSession = (): Promise<void> =>
    auth
      .refresh()
      .catch((error: AuthError) =>
        error.code === 'bad-config' ? auth.reloadUser() : Promise.reject(error),
      );
  whileSignedIn(() => {
    const connection = new HubConnectionBuilder()
      .withUrl(url, { accessTokenFactory: async () => (await auth.getAccessToken()) ?? '' })
      .build();
    let failures = 0;
    let isWanted = true;

    const start = async (): Promise<void> => {
      if (!isWanted) return;
      try {
        await connection.start();
        failures = 0;
      } catch (error) {
        // If the server refuses that as well, the session ends, and this loop with it.
        if (isWanted && isTokenRejected(error)) await renewSession().catch(() => undefined);
        startLater();
      }
    };
    const startLater = (): void => void setTimeout(start, pauseMs(failures++));

    // `withAutomaticReconnect` would cover neither a failed start nor a close by the server.
    connection.onclose(startLater);
    connection.on('message', (text: string) => latest.set(text));
    void start();
    return () => {
      isWanted = false;
      void connection.stop();
      latest.set(null);
    };
  });
  return latest;
}
