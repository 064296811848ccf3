import type { Server } from 'node:http';
import { GraphQLError, type ExecutionArgs, type GraphQLSchema } from 'graphql';
import { CloseCode, type SubscribePayload } from 'graphql-ws';
import { useServer } from 'graphql-ws/use/ws';
import { WebSocketServer } from 'ws';
import { parseWithinLimits, validateWithinLimits } from './query-limits.ts';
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
      async onConnect({ connectionParams, extra: { socket } }) {
        const viewer = await identify(connectionParams?.['Authorization']);
        if (!viewer || socket.readyState !== socket.OPEN) return false;
        const expire = (): void => socket.close(CloseCode.Forbidden, 'The token has expired.');
        const timer = setTimeout(expire, viewer.expiresAt - Date.now());
        socket.once('close', () => clearTimeout(timer));
        return true;
      },
      onSubscribe: (_context, _id, payload) => prepare(schema, payload),
      context: async ({ connectionParams }): Promise<Context> => ({
        viewer: await identify(connectionParams?.['Authorization']),
      }),
    },
    sockets,
  );
  // `ws` closes a socket that breaks the protocol, as by a message that is too large. graphql-ws
  // would also log that as a fault of the server.
  sockets.on('connection', (socket) => socket.removeAllListeners('error').on('error', logOwnFault));
  return () => sockets.clients.forEach((socket) => socket.terminate());
}

function logOwnFault(error: Error & { code?: string }): void {
  if (!error.code?.startsWith('WS_ERR_')) console.error(error);
}

/** Errors are returned, since a thrown one would close the socket and end its other operations. */
function prepare(
  schema: GraphQLSchema,
  { query, operationName, variables }: SubscribePayload,
): ExecutionArgs | readonly GraphQLError[] {
  try {
    const document = parseWithinLimits(query);
    const errors = validateWithinLimits(schema, document);
    return errors.length ? errors : { schema, document, operationName, variableValues: variables };
  } catch (error) {
    if (error instanceof GraphQLError) return [error];
    throw error;
  }
}
