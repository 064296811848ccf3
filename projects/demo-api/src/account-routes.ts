import { Router, type Request } from 'express';
import type { Database } from './database.ts';
import { HttpError } from './http-error.ts';
import type { Identify, Viewer } from './viewer.ts';

/** The profile, and two ways for the sample app to sabotage its own session. */
export function accountRoutes(database: Database, identify: Identify): Router {
  const viewerOf = async (request: Request): Promise<Viewer> => {
    const viewer = await identify(request.get('Authorization'));
    if (viewer) return viewer;
    request.res?.set('WWW-Authenticate', 'Bearer');
    throw new HttpError(401, 'A live access token is needed.');
  };
  return Router()
    .get('/profile', async (request, response) => {
      const [profile] = await database.query(
        `select u.id, u.email, u.roles, s.remember, s.expires_at as "sessionEndsAt"
         from auth.sessions s join auth.users u on u.id = s.user_id where s.id = $1`,
        (await viewerOf(request)).sessionId,
      );
      response.json(profile);
    })
    .post('/session/void-access-token', async (request, response) => {
      const sql = 'update auth.sessions set generation = generation + 1 where id = $1';
      await database.query(sql, (await viewerOf(request)).sessionId);
      response.status(204).end();
    })
    .post('/session/revoke', async (request, response) => {
      const sql = 'delete from auth.sessions where id = $1';
      await database.query(sql, (await viewerOf(request)).sessionId);
      response.status(204).end();
    });
}
