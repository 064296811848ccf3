import { once } from 'node:events';
import { request as send, type IncomingMessage } from 'node:http';
import { text } from 'node:stream/consumers';

export interface Call {
  method: string;
  url: string;
  headers: Record<string, any>;
  body: string;
  status?: number;
}

export const matches = (pattern: RegExp, { method, url, body }: Call) =>
  method !== 'OPTIONS' && pattern.test(`${url} ${body}`);

/** Passes the browser's requests to a server, preflights too, and keeps a list of them. */
export class Relay {
  calls: Call[] = [];
  readonly #serverUrl: string;
  #spoiling?: { cookie?: string; until?: RegExp };

  constructor(serverUrl: string) {
    this.#serverUrl = serverUrl;
  }

  async handle(request, response) {
    const { method, url, headers } = request;
    try {
      const call: Call = { method, url, headers, body: await text(request) };
      this.calls.push(call);
      this.#spoil(call);
      const reply = await this.#forward(call);
      call.status = reply.statusCode;
      reply.pipe(response.writeHead(reply.statusCode, reply.headers));
    } catch {
      response.destroy();
    }
  }

  statusesOf(pattern: RegExp) {
    return this.calls.filter((call) => matches(pattern, call)).map(({ status }) => status);
  }

  /** The status and body that a call would get now. It skips the browser, and is not listed. */
  async repeat(call: Call) {
    const reply = await this.#forward(call);
    return `${reply.statusCode} ${await text(reply)}`;
  }

  /** Until a call matches, the token's signature is wrong, as after a change of the server's key. */
  spoilToken(spoiling: { cookie?: string; until?: RegExp }) {
    this.#spoiling = spoiling;
  }

  #spoil(call: Call) {
    if (this.#spoiling?.until && matches(this.#spoiling.until, call)) this.#spoiling = undefined;
    if (!this.#spoiling) return;
    const { cookie } = this.#spoiling;
    const [header, start] = cookie ? ['cookie', `${cookie}=`] : ['authorization', '^(?:Bearer )?'];
    // An opaque token has no dot, and is spoilt at its start.
    const signature = new RegExp(`(${start}(?:[^;]*\\.)?)(.)`);
    if (!call.headers[header]) return;
    call.headers[header] = call.headers[header].replace(
      signature,
      (_, signed, first) => signed + (first === 'A' ? 'B' : 'A'),
    );
  }

  async #forward({ method, url, headers, body }: Call): Promise<IncomingMessage> {
    const outgoing = send(this.#serverUrl, { method, path: url, headers, agent: false });
    const [reply] = await once(outgoing.end(body), 'response');
    return reply;
  }
}
