import type { Server } from 'node:http';
import type { GraphQLSchema } from 'graphql';
import { CloseCode } from 'graphql-ws';
import { useServer } from 'graphql-ws/use/ws';
import { WebSocketServer } from 'ws';
import type { Context } from './schema.ts';
import type { Identify } from './viewer.ts';

/** GraphQL over WebSocket. A socket lasts no longer than the token that opened it. */
export function serveSockets(
  server: Server,
  schema: GraphQLSchema,
  identify: Identify,
  maxPayload: number,
): () => void {
  const sockets = new WebSocketServer({ server, path: '/graphql', maxPayload });
  useServer(
    {
      schema,
      async onConnect({ connectionParams, extra: { socket } }) {
        const viewer = await identify(connectionParams?.['Authorization']);
        if (!viewer || socket.readyState !== socket.OPEN) return false;
        const expire = (): void => socket.close(CloseCode.Forbidden, 'The token has expired.');
        const timer = setTimeout(expire, viewer.expiresAt - Date.now());
        socket.once('close', () => clearTimeout(timer));
        return true;
      },
      context: async ({ connectionParams }): Promise<Context> => ({
        viewer: await identify(connectionParams?.['Authorization']),
      }),
    },
    sockets,
  );
  return () => sockets.clients.forEach((socket) => socket.terminate());
}
