import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** What our servers, Puma and PHP's own server print when they are ready. */
const READY =
  /(?:Listening on |Listening on http:\/\/127.0.0.1:|Server \(http:\/\/127.0.0.1:)(\d+)[\n)]/;

/** JHipster and Keycloak migrate their databases with Liquibase, which can report its use. */
const NO_ANALYTICS = { LIQUIBASE_ANALYTICS_ENABLED: 'false' };

/** One real server, in a process of its own, with an empty `DATA_FOLDER` for what it stores. */
export class ServerProcess {
  url = '';
  /** All that it has printed, for the report of a failed check. */
  output = '';
  #child: ChildProcess;
  #closed: Promise<unknown>;
  #folder: string;

  async start([program, ...values]: string[], env: Record<string, string>) {
    this.output = '';
    this.#folder = mkdtempSync(join(tmpdir(), 'real-server-'));
    const child = spawn(program, values, {
      cwd: import.meta.dirname,
      env: { ...process.env, ...NO_ANALYTICS, DATA_FOLDER: this.#folder, ...env },
    });
    this.#child = child;
    this.#closed = once(child, 'close').catch(() => undefined);
    this.url = await new Promise((resolve, reject) => {
      const read = (text) => {
        const port = READY.exec((this.output += text))?.[1];
        if (port) resolve(`http://127.0.0.1:${port}`);
      };
      child.stderr.on('data', read);
      child.stdout.on('data', read);
      child.once('error', reject);
      child.once('close', () => reject(new Error(`${values.join(' ')} ended:\n${this.output}`)));
    });
  }

  /**
   * Sets the lifetime of the access tokens to come, or revokes all that alice has. A server with a
   * logout answers with the number of her sessions.
   */
  async control(changes: { lifetimeS?: number; isRevoked?: boolean } = {}) {
    const response = await fetch(`${this.url}/control`, {
      method: 'POST',
      headers: { 'Content-Type': 'application/json' },
      body: JSON.stringify(changes),
    });
    if (!response.ok) throw new Error(`/control answered ${response.status}:\n${this.output}`);
    return (await response.json()) as { sessions?: number };
  }

  async stop() {
    this.#child.kill();
    await this.#closed;
    rmSync(this.#folder, { recursive: true, force: true });
  }
}
