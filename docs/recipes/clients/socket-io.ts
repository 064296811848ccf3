import { inject, signal, type Signal } from '@angular/core';
import { AuthService, type AuthError } from 'ngx-jwt-session';
import { io, type Socket } from 'socket.io-client';
import { whileSignedIn } from './while-signed-in';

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
    let wasRejected = false;
    const handshake = async (): Promise<object> => {
      if (wasRejected) await renewSession();
      return { token: await auth.getAccessToken() };
    };
    const socket: Socket = io(url, {
      // If no token can be had just now, closing the transport makes socket.io try again later.
      auth: (send) => handshake().then(send, () => socket.io.engine.close()),
    });
    socket.on('connect', () => (wasRejected = false));
    socket.on('connect_error', () => {
      // An active socket retries by itself. One that the server turned down gets one more try.
      if (socket.active || wasRejected) return;
      wasRejected = true;
      socket.connect();
    });
    socket.on('message', (text: string) => latest.set(text));
    return () => {
      socket.disconnect();
      latest.set(null);
    };
  });
  return latest;
}
