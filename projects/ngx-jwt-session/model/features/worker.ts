import { HttpRequest } from '@angular/common/http';
import { catchError, firstValueFrom, map, Observable, of, takeUntil } from 'rxjs';
import { TIMEOUT_MS, type Page } from '../world';
import type { Site } from './site';

/** The shared worker of `withDurableRefresh`. It outlives every page, and keeps their replies. */
export class Worker {
  #kept = new Map<string, any>();
  #idle: Promise<unknown> = Promise.resolve();

  constructor(readonly site: Site) {}

  isAvailable = async () => true;
  whenIdle = async () => void (await this.#idle);
  keptReplies = () => this.whenIdle().then(() => [...this.#kept.values()]);

  async remove({ id, requestedAt }) {
    if (this.#kept.get(id)?.requestedAt === requestedAt) this.#kept.delete(id);
  }

  send({ body }, _url, keepFor) {
    return (this.#idle = this.#idle.then(() => this.#refresh(body, keepFor)));
  }

  async #refresh(body, keepFor) {
    const { world } = this.site;
    const requestedAt = world.now;
    const sent = this.site.send({ isOpen: true } as Page, { url: 'refresh', body });
    const answer = await firstValueFrom(sent.pipe(takeUntil(afterTimeout(world))), {
      defaultValue: undefined,
    });
    if (!answer?.status) return 'failed';
    const text = JSON.stringify(answer.body);
    const reply = {
      ...keepFor,
      status: answer.status,
      headers: [],
      text,
      requestedAt,
      receivedAt: world.now,
    };
    if (keepFor && answer.status === 200) this.#kept.set(keepFor.id, reply);
    return reply;
  }
}

const afterTimeout = (world) =>
  new Observable<void>((subscriber) => world.after(TIMEOUT_MS, () => subscriber.next()));

/** Sends a refresh as `HttpClient` would, so that it passes the plugins' `aroundSend`. */
export function throughPlugins(call, aroundSend) {
  return aroundSend(new HttpRequest('POST', call.url, call.body), undefined, call).pipe(
    catchError((error) => of(error)),
    map(({ status, headers, body, error }) => {
      const reply = {
        status,
        body: JSON.parse(body ?? error ?? 'null'),
        header: (name) => headers.get(name),
      };
      return { ...reply, original: reply };
    }),
  );
}
