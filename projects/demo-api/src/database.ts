import { PGlite } from '@electric-sql/pglite';
import { pgcrypto } from '@electric-sql/pglite/contrib/pgcrypto';
import pg from 'pg';

export interface Database {
  query<Row>(sql: string, ...values: unknown[]): Promise<Row[]>;
  /** Several statements, in one transaction. */
  exec(sql: string): Promise<unknown>;
  listen(channel: string, listener: (payload: string) => void): Promise<unknown>;
  close(): Promise<void>;
}

export async function openDatabase(url: string | undefined): Promise<Database> {
  return url ? connect(url) : embed();
}

async function embed(): Promise<Database> {
  const database = await PGlite.create({ extensions: { pgcrypto } });
  return {
    query: async <Row>(sql: string, ...values: unknown[]) =>
      (await database.query<Row>(sql, values)).rows,
    exec: (sql) => database.exec(sql),
    listen: (channel, listener) => database.listen(channel, listener),
    close: () => database.close(),
  };
}

function connect(connectionString: string): Database {
  const pool = new pg.Pool({ connectionString });
  const listening = new Set<pg.Client>();
  const report = (error: Error): void => console.error(`PostgreSQL: ${error.message}`);
  pool.on('error', report);

  const listen = async (channel: string, listener: (payload: string) => void): Promise<void> => {
    const client = new pg.Client({ connectionString });
    listening.add(client);
    client.on('error', report);
    client.on('notification', ({ payload = '' }) => listener(payload));
    client.on('end', () => {
      const again = (): unknown =>
        listening.delete(client) && listen(channel, listener).catch(report);
      setTimeout(again, 1000).unref();
    });
    await client.connect();
    await client.query(`listen ${client.escapeIdentifier(channel)}`);
  };
  return {
    query: async <Row>(sql: string, ...values: unknown[]) =>
      (await pool.query(sql, values)).rows as Row[],
    exec: (sql) => pool.query(sql),
    listen,
    async close() {
      const clients = [...listening];
      listening.clear();
      await Promise.all([pool, ...clients].map((each) => each.end()));
    },
  };
}
