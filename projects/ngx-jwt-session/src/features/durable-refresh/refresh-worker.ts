import type { HttpRequest } from '@angular/common/http';
import { ignore } from '../../core/auth-error';
import type { Environment } from '../../core/environment';
import type { SessionRecord } from '../../core/tabs/record';
import { sleep, withinTime } from '../../core/time-limit';
import { openTable, TABLE_NAME, type Table } from '../table';
import { initOf, referrerPolicyOfPage } from './page-request';
import { WORKER_SCRIPT } from './worker-script';

/** The record whose refresh a reply answers. */
export type RefreshedRecord = Pick<SessionRecord, 'id' | 'order' | 'rev'>;

/** A reply as the worker hands it over, and keeps it in IndexedDB. So this is a format. */
export interface WorkerReply extends Partial<RefreshedRecord> {
  readonly status: number;
  readonly headers: [name: string, value: string][];
  readonly text: string;
  readonly requestedAt: number;
  readonly receivedAt: number;
}

export type KeptReply = WorkerReply & RefreshedRecord;

/** `unsent` means that the page may send the request itself. After `failed` it may have gone. */
type Outcome = WorkerReply | 'unsent' | 'failed';

const START_WITHIN_MS = 2000;
const LOOK_AGAIN_MS = 25;

/** A shared worker that outlives its page, and the replies that such workers have kept. */
export class RefreshWorker {
  readonly #env: Environment;
  /** Of both the worker's lock and its database. */
  readonly #name: string;
  readonly #table: Table;
  #referrerPolicy?: Promise<ReferrerPolicy | undefined>;
  #starting?: Promise<MessagePort | undefined>;

  constructor(env: Environment) {
    this.#env = env;
    this.#name = `ngx-jwt-session:${env.storageKey}:refresh`;
    this.#table = openTable(env, this.#name);
  }

  async isAvailable(): Promise<boolean> {
    return !!(await this.#port());
  }

  /**
   * Resolves when no worker, of this page or of one that is gone, has a refresh under way. It only
   * looks at the workers' lock. If anyone asks for that, Chromium ends a worker that holds it while
   * its page is in the back/forward cache, and the reply is lost.
   */
  async whenIdle(): Promise<void> {
    for (;;) {
      const { held = [], pending = [] } = (await navigator.locks?.query().catch(ignore)) ?? {};
      if (![...held, ...pending].some(({ name }) => name === this.#name)) return;
      await sleep(this.#env.clock, LOOK_AGAIN_MS);
    }
  }

  /** A successful reply is kept if `keepFor` names the record that it renews. */
  async send(
    request: HttpRequest<unknown>,
    url: string,
    keepFor?: RefreshedRecord,
  ): Promise<Outcome> {
    const worker = await this.#port();
    if (!worker) return 'unsent';
    const pagePolicy = await (this.#referrerPolicy ??= referrerPolicyOfPage(this.#env));
    // The job has this page's worker ask for the lock.
    await this.whenIdle();
    const { timeoutMs } = this.#env;
    const job = {
      name: this.#name,
      table: TABLE_NAME,
      url,
      init: initOf(request, pagePolicy),
      timeoutMs,
      keepFor,
    };
    const { port1: port, port2 } = new MessageChannel();
    // The page may enter the back/forward cache while it waits here with the session's lock. The
    // worker still finishes, and the browser evicts the page as soon as another looks at the locks.
    return new Promise<Outcome>((resolve) => {
      port.onmessage = ({ data }: MessageEvent<Outcome | 'locked'>) =>
        data === 'locked' ? port.postMessage('go') : resolve(data);
      worker.postMessage(job, [port2]);
    })
      .catch((): Outcome => 'unsent')
      .finally(() => port.close());
  }

  async keptReplies(): Promise<KeptReply[]> {
    await this.whenIdle();
    return this.#table<KeptReply[]>((table) => table.getAll()).catch(() => []);
  }

  /** Leaves a newer reply for the same session alone. */
  async remove({ id, requestedAt }: KeptReply): Promise<void> {
    await this.#table((table) => {
      const reading = table.get(id) as IDBRequest<KeptReply | undefined>;
      reading.onsuccess = () => reading.result?.requestedAt === requestedAt && table.delete(id);
      return reading;
    }).catch(ignore);
  }

  #port(): Promise<MessagePort | undefined> {
    const { clock } = this.#env;
    return (this.#starting ??= withinTime(clock, START_WITHIN_MS, '', startWorker()).catch(ignore));
  }
}

/** Rejects where there are no such workers, or a policy of the page forbids this one. */
function startWorker(): Promise<MessagePort> {
  return new Promise((resolve, reject) => {
    let knowsTheOption = false;
    const options = {
      name: 'ngx-jwt-session',
      get extendedLifetime(): boolean {
        return (knowsTheOption = true);
      },
    };
    const script = URL.createObjectURL(new Blob([WORKER_SCRIPT], { type: 'text/javascript' }));
    const worker = new SharedWorker(script, options);
    // Without the option, the worker would die with its page, and sooner than a keepalive request.
    if (!knowsTheOption) reject();
    worker.onerror = reject;
    worker.port.onmessage = ({ data: isFit }) => (isFit ? resolve(worker.port) : reject());
  });
}
