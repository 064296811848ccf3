import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import cors from 'cors';
import express from 'express';
import { createYoga } from 'graphql-yoga';
import { accountRoutes } from './account-routes.ts';
import { openDatabase, type Database } from './database.ts';
import { answerError, HttpError } from './http-error.ts';
import { install } from './install.ts';
import { queryLimits } from './query-limits.ts';
import { notesSchema, type Context } from './schema.ts';
import type { Settings } from './settings.ts';
import { bodyRoutes, cookieRoutes } from './sign-in-routes.ts';
import { serveSockets } from './sockets.ts';
import { identifier } from './viewer.ts';

export interface DemoApi {
  readonly url: string;
  readonly database: Database;
  close(): Promise<void>;
}

const LARGEST_BODY = 16_384;

export async function startDemoApi(settings: Settings): Promise<DemoApi> {
  return serveDatabase(await openDatabase(settings.databaseUrl), settings);
}

/** Closing the API closes the database too. */
export async function serveDatabase(database: Database, settings: Settings): Promise<DemoApi> {
  const identify = identifier(database, await install(database, settings));
  const schema = await notesSchema(database);
  const app = express().disable('x-powered-by');
  const server = createServer(app).listen(settings.port, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  const url = `http://127.0.0.1:${port}`;
  const origins = [url, `http://localhost:${port}`, ...settings.appOrigins];

  const yoga = createYoga({
    schema,
    context: async ({ request }): Promise<Context> => ({
      viewer: await identify(request.headers.get('Authorization')),
    }),
    plugins: [queryLimits],
    cors: false,
    graphiql: false,
    landingPage: false,
    logging: 'warn',
  });
  app.use(
    ['/api', '/graphql'],
    cors({ origin: origins, credentials: true, exposedHeaders: ['Date', 'Retry-After'] }),
    (_request, response, next) => {
      response.set('Cache-Control', 'no-store');
      next();
    },
  );
  // Yoga would cut off a chunked body that is too large. Express reads to its end, and says 413.
  app.use('/graphql', express.raw({ type: () => true, limit: LARGEST_BODY }));
  app.all('/graphql', (request, response) => yoga(request, response));
  app.use('/api', express.json({ limit: LARGEST_BODY }));
  app.use('/api', bodyRoutes(database), accountRoutes(database, identify));
  app.use(
    '/api/cookie',
    cookieRoutes(database, (origin = '') => origins.includes(origin)),
  );
  app.use('/api', () => {
    throw new HttpError(404, 'There is no such route.');
  });
  const { appFolder: root } = settings;
  if (root) {
    app.use(express.static(root));
    app.get('/{*page}', (_request, response) => response.sendFile('index.html', { root }));
  }
  app.use(answerError);
  const closeSockets = serveSockets(server, schema, identify, LARGEST_BODY);

  return {
    url,
    database,
    async close() {
      closeSockets();
      server.close().closeAllConnections();
      await database.close();
    },
  };
}
