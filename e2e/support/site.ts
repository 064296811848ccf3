import { once } from 'node:events';
import { createServer } from 'node:http';
import express from 'express';
import { decodeJwt, UnsecuredJWT } from 'jose';

/** A server on loopback with a clock of its own. It serves the harness app after its `routes`. */
export class Site {
  routes = express.Router();
  /**
   * What the harness app is told, with the JSON in the page's `?setup=` on top. A `script` in that
   * JSON is the URL of another build of the app.
   */
  setup: any = {};
  /** Runs in each page before the app. */
  prelude = '';
  /** Runs before the prelude. It belongs to the fixtures, since tests replace the prelude. */
  instrumentation = '';
  /** The app is served only with a `?setup=`, so that a server behind `routes` can have its `/`. */
  leavesRootToRoutes = false;
  pageHeaders = {};
  aheadMs = 0;
  url = '';
  #server;
  #issued = new Set<string>();

  now() {
    return Date.now() + this.aheadMs;
  }

  /** Unsigned. `verify` accepts only what this site has issued. */
  jwt(claims, lifetimeS?: number) {
    const iat = Math.floor(this.now() / 1000);
    const exp = lifetimeS && iat + lifetimeS;
    const token = new UnsecuredJWT({ ...claims, iat, exp, jti: this.#issued.size }).encode();
    this.#issued.add(token);
    return token;
  }

  verify(token = ''): any {
    const claims = this.#issued.has(token) ? decodeJwt(token) : undefined;
    return claims && (claims.exp ?? Infinity) * 1000 > this.now() ? claims : undefined;
  }

  async start() {
    const app = express();
    app.use((_request, response, next) => {
      response.set('Date', new Date(this.now()).toUTCString());
      next();
    });
    app.get('/elsewhere', (_request, response) => response.send('<title>Elsewhere</title>'));
    app.get('/', (request, response, next) => {
      if (this.leavesRootToRoutes && !request.query.setup) return next();
      const { script = '/harness/main.js', ...own } = JSON.parse(
        String(request.query.setup ?? '{}'),
      );
      const setup = JSON.stringify({ skewMs: this.aheadMs, ...this.setup, ...own });
      response.set(this.pageHeaders)
        .send(`<!doctype html><link rel="icon" href="data:,"><app-root></app-root>
        <script>window.setup = ${setup}; ${this.instrumentation} ${this.prelude}</script>
        <script type="module" src="${script}"></script>`);
    });
    app.use('/harness', express.static('dist/harness/browser'));
    app.use(this.routes);
    this.#server = createServer(app).listen(0, '127.0.0.1');
    await once(this.#server, 'listening');
    this.url = `http://127.0.0.1:${this.#server.address().port}`;
    return this;
  }

  stop() {
    this.#server.close().closeAllConnections();
  }
}

export const bearerOf = (request) => /^Bearer (.+)/.exec(request.get('Authorization') ?? '')?.[1];
