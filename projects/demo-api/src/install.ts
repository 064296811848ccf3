import { readFile } from 'node:fs/promises';
import type { Database } from './database.ts';
import type { Settings } from './settings.ts';

/** Public on purpose. They are added only to a database that has no users. */
export const DEMO_ACCOUNTS = [
  { email: 'user@example.com', password: 'user-demo', roles: ['user'] },
  { email: 'admin@example.com', password: 'admin-demo', roles: ['user', 'admin'] },
] as const;

/** Makes the database ready, and returns the secret that it signs tokens with. */
export async function install(database: Database, settings: Settings): Promise<string> {
  const read = (name: string): Promise<string> =>
    readFile(new URL(`../sql/${name}`, import.meta.url), 'utf8');
  // The lock lets several processes start at once.
  const lock = 'select pg_advisory_xact_lock(1);';
  await database.exec(lock + (await read('auth.sql')) + (await read('notes.sql')));
  await database.query(
    `insert into auth.users (email, password_hash, roles)
     select email, crypt(password, gen_salt('bf', 10)), roles
     from jsonb_to_recordset($1::text::jsonb) as given (email text, password text, roles text[])
     where not exists (select from auth.users)
     on conflict do nothing`,
    JSON.stringify(DEMO_ACCOUNTS),
  );
  await database.query('select auth.delete_expired_sessions()');
  const [{ jwt_secret }] = await database.query<{ jwt_secret: string }>(
    `update auth.settings
     set access_lifetime = make_interval(secs => $1), grace_period = make_interval(secs => $2)
     returning jwt_secret`,
    settings.accessSeconds,
    settings.graceSeconds,
  );
  return jwt_secret;
}
