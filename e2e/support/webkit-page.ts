import { EventEmitter } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { WebKitBrowser } from './webkit-browser.ts';
import { START_CALL, START_WAITING_CALL, TAKE_REPORTS } from './webkit-scripts.ts';

const POLL_MS = 10;
const WAIT_LIMIT_MS = 30_000;

/** The part of Playwright's `Page` that the tests tagged `@webkit` may use. */
export class WebKitPage extends EventEmitter {
  #browser: WebKitBrowser;
  #window: string;
  #isClosed = false;
  #calls = 0;
  #outcomes = new Map();

  constructor(browser: WebKitBrowser, window: string) {
    super();
    this.#browser = browser;
    this.#window = window;
  }

  /** Starts the expression and then polls for its result, so that other pages get their turns. */
  async evaluate(expression: string) {
    if (typeof expression !== 'string') throw new Error('In WebKitGTK, evaluate takes a string.');
    const call = ++this.#calls;
    const isLast = this.#browser.lineUp();
    const started = await this.#run(START_CALL, () => ({ call, expression, isLast: isLast() }));
    while (!this.#outcomes.has(call)) {
      await sleep(POLL_MS);
      const { documentId } = await this.#look();
      if (documentId !== started.documentId && !this.#outcomes.has(call)) {
        throw new Error(`The page navigated away before this had a result: ${expression}`);
      }
    }
    const { value, error } = this.#outcomes.get(call);
    if (error !== undefined) throw new Error(error);
    if (this.listenerCount('popup')) {
      const popup = await this.#browser.findPopup();
      if (popup) this.emit('popup', popup);
    }
    return value;
  }

  /** Goes on waiting through a navigation. */
  async waitForFunction(expression: string) {
    await this.#until(expression, () => this.evaluate(expression).catch(unlessNavigating));
  }

  async goto(url: string) {
    const here = await this.evaluate('location.href');
    const staysInDocument = url.includes('#') && url.split('#')[0] === here.split('#')[0];
    const navigate = () => this.#command('POST', '/url', { url });
    await (staysInDocument ? navigate() : this.#load(navigate));
  }

  reload() {
    return this.#load(() => this.#command('POST', '/refresh', {}));
  }

  async close() {
    await this.#look();
    await this.#command('DELETE', '/window');
    this.#isClosed = true;
  }

  isClosed() {
    return this.#isClosed;
  }

  async #load(navigate) {
    const before = await this.#look();
    await navigate();
    await this.#until('the page to load', async () => {
      const { documentId, state } = await this.#look();
      return documentId !== before.documentId && state === 'complete';
    });
  }

  async #until(what, isMet) {
    const deadline = Date.now() + WAIT_LIMIT_MS;
    while (!(await isMet())) {
      if (Date.now() > deadline) throw new Error(`Waited ${WAIT_LIMIT_MS} ms for ${what}`);
      await sleep(POLL_MS);
    }
  }

  /** Takes the page's reports, from the next document if this one is just leaving. */
  async #look() {
    let seen;
    await this.#until(
      'a document',
      async () => (seen = await this.#run('').catch(unlessNavigating)),
    );
    return seen;
  }

  async #run(script, argument = () => ({})) {
    const { reports, ...seen } = await this.#command('POST', '/execute/sync', () => ({
      script: START_WAITING_CALL + script + TAKE_REPORTS,
      args: [argument()],
    }));
    for (const line of reports.split('\n').filter(Boolean)) {
      const report = JSON.parse(line);
      if (report.call) this.#outcomes.set(report.call, report);
      else this.emit('pageerror', new Error(report.error));
    }
    return seen;
  }

  #command(method, path, body?) {
    return this.#browser.command(this.#window, method, path, body);
  }
}

function unlessNavigating(error) {
  const isNavigating =
    error.code === 'no such frame' || /navigated away|unload event/.test(error.message);
  if (!isNavigating) throw error;
}
