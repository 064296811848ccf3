import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import { expect } from '@playwright/test';
import { findOnPath } from '../../scripts/find-chromium.ts';

/** WebKitGTK's WebDriver server, on loopback, with a virtual display for its windows. */
export class WebKitDriver {
  #url = '';
  #processes = [];

  async start() {
    try {
      const display = await this.#startDisplay();
      const port = await freePort();
      this.#url = `http://127.0.0.1:${port}`;
      this.#spawn('WebKitWebDriver', [`--port=${port}`, '--host=127.0.0.1'], {
        stdio: 'ignore',
        env: { ...process.env, DISPLAY: display, GDK_BACKEND: 'x11', NO_AT_BRIDGE: '1' },
      });
      await expect(() => this.send('GET', '/status'), 'WebKitWebDriver answers').toPass({
        intervals: [50],
        timeout: 10_000,
      });
      return this;
    } catch (error) {
      this.stop();
      throw error;
    }
  }

  stop() {
    for (const child of this.#processes.toReversed()) child.kill();
  }

  async send(method, path, body?) {
    const response = await fetch(this.#url + path, { method, body: body && JSON.stringify(body) });
    const { value } = await response.json();
    if (response.ok) return value;
    const error = new Error(`WebDriver's ${method} ${path}: ${value.error}. ${value.message}`);
    throw Object.assign(error, { code: value.error });
  }

  /** Xvfb picks a free display, and prints its number once it is ready. */
  #startDisplay() {
    const xvfb = this.#spawn('Xvfb', ['-displayfd', '1', '-nolisten', 'tcp', '-noreset'], {
      stdio: ['ignore', 'pipe', 'ignore'],
    });
    return new Promise<string>((resolve, reject) => {
      xvfb.stdout.once('data', (number) => resolve(`:${parseInt(number)}`));
      xvfb.once('exit', (code) => reject(new Error(`Xvfb ended with code ${code}.`)));
    });
  }

  #spawn(name, values, options) {
    if (!findOnPath([name])) {
      throw new Error(`${name} is not on PATH. On Debian, install webkit2gtk-driver and xvfb.`);
    }
    const child = spawn(name, values, options);
    this.#processes.push(child);
    return child;
  }
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}
