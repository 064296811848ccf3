import { once } from 'node:events';
import { createServer } from 'node:http';
import { Server } from 'socket.io';
import { bearerOf, type Site } from './site.ts';

/** What the two servers below share: who is connected, and with which token. */
abstract class LiveServer {
  url = '';
  rejections = 0;
  protected readonly connections = new Set<any>();
  protected readonly site: Site;

  constructor(site: Site) {
    this.site = site;
  }

  users() {
    return [...this.connections].map(({ user }) => user);
  }

  send(text) {
    this.connections.forEach(({ user, write }) => write(`${text}, ${user}`));
  }

  /** Ends each connection whose token has expired. */
  dropExpired() {
    for (const connection of this.connections) {
      if (this.site.verify(connection.token)) continue;
      this.connections.delete(connection);
      connection.end();
    }
  }

  protected admit(token): string | undefined {
    const user = this.site.verify(token)?.sub;
    if (!user) this.rejections++;
    return user;
  }
}

export class EventStreamServer extends LiveServer {
  async start() {
    this.url = '/api/events';
    this.site.routes.get(this.url, (request, response) => {
      const token = bearerOf(request);
      const user = this.admit(token);
      if (!user) return void response.sendStatus(401);
      response.type('text/event-stream').write('retry: 50\n\n');
      const write = (text) => response.write(`data: ${text}\n\n`);
      const connection = { token, user, write, end: () => response.end() };
      this.connections.add(connection);
      response.on('close', () => this.connections.delete(connection));
    });
    return this;
  }
}

export class SocketIoServer extends LiveServer {
  readonly #http = createServer();
  readonly #io = new Server(this.#http, { cors: { origin: this.site.url } });

  async start() {
    this.#io.use(({ handshake, data }, next) => {
      data.user = this.admit(handshake.auth.token);
      next(data.user ? undefined : new Error('A live access token is needed.'));
    });
    this.#io.on('connection', (socket) => {
      const connection = {
        token: socket.handshake.auth.token,
        user: socket.data.user,
        write: (text) => socket.emit('message', text),
        end: () => socket.conn.close(),
      };
      this.connections.add(connection);
      socket.on('disconnect', () => this.connections.delete(connection));
    });
    await once(this.#http.listen(0, '127.0.0.1'), 'listening');
    this.url = `http://127.0.0.1:${(this.#http.address() as any).port}`;
    return this;
  }

  async stop() {
    const closing = this.#io.close();
    this.#http.closeAllConnections();
    await closing;
  }
}
