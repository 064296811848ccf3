import type { WebKitDriver } from './webkit-driver.ts';
import { WebKitPage } from './webkit-page.ts';

const CAPABILITIES = {
  // Otherwise a page that is loading holds up the commands for all the others.
  pageLoadStrategy: 'none',
  'webkitgtk:browserOptions': {
    args: ['--automation', '--javascript-can-open-windows-automatically=true'],
  },
};

/**
 * One WebKitGTK with an empty profile. WebDriver has one current window and runs one command at a
 * time, so the commands of all pages go through one queue.
 */
export class WebKitBrowser {
  #driver: WebKitDriver;
  #session = '';
  #queue: Promise<unknown> = Promise.resolve();
  #currentWindow = '';
  /** Stays blank and open, because closing the last window would end the session. */
  #firstWindow = '';
  #callsLinedUp = 0;
  #pages = new Map<string, WebKitPage>();

  constructor(driver: WebKitDriver) {
    this.#driver = driver;
  }

  async start() {
    const { sessionId } = await this.#driver.send('POST', '/session', {
      capabilities: { alwaysMatch: CAPABILITIES },
    });
    this.#session = `/session/${sessionId}`;
    this.#firstWindow = await this.#send('GET', '/window');
    return this;
  }

  /** A window, not a tab: each switch to a tab would wake the library with `visibilitychange`. */
  async newPage() {
    const { handle } = await this.command(this.#firstWindow, 'POST', '/window/new', {
      type: 'window',
    });
    return this.#addPage(handle);
  }

  /** The page of a window that a script has opened, if there is a new one. */
  async findPopup() {
    const handles = await this.command(this.#firstWindow, 'GET', '/window/handles');
    const handle = handles.find((each) => each !== this.#firstWindow && !this.#pages.has(each));
    return handle && this.#addPage(handle);
  }

  /** Has each open page emit the errors that it has not reported yet. */
  async collectErrors() {
    for (const page of this.#pages.values()) {
      if (!page.isClosed()) await page.waitForFunction('true');
    }
  }

  close() {
    return this.#send('DELETE', '');
  }

  /** Notes a call. The result tells, when the call's turn comes, whether none is behind it. */
  lineUp() {
    const place = ++this.#callsLinedUp;
    return () => place === this.#callsLinedUp;
  }

  /** A `body` that is a function is worked out when the command's turn comes. */
  command(window, method, path, body?): Promise<any> {
    const result = this.#queue.then(async () => {
      if (window !== this.#currentWindow) await this.#send('POST', '/window', { handle: window });
      this.#currentWindow = window;
      return this.#send(method, path, typeof body === 'function' ? body() : body);
    });
    this.#queue = result.catch(() => undefined);
    return result;
  }

  #addPage(handle) {
    const page = new WebKitPage(this, handle);
    this.#pages.set(handle, page);
    return page;
  }

  #send(method, path, body?) {
    return this.#driver.send(method, this.#session + path, body);
  }
}
