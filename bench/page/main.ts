import { HttpClient, provideHttpClient, withInterceptors } from '@angular/common/http';
import type { HttpInterceptorFn } from '@angular/common/http';
import type { ApplicationRef } from '@angular/core';
import { firstValueFrom, from, switchMap } from 'rxjs';
import { constantHeader, CONTENDERS, FLOOR, ours, OURS, start } from './contenders';
import { API, LIFETIME_MS, StubServer } from './stub-server';

declare const gc: () => void;
type Table = Record<string, Record<string, number>>;

const realNow = Date.now;
const pause = (ms = 0): Promise<void> => new Promise((done) => setTimeout(done, ms));
const median = (values: number[]): number => [...values].sort((a, b) => a - b)[values.length >> 1];
const rounded = (value: number): number => Number(value.toFixed(2));
const get = (app: ApplicationRef, path: unknown): Promise<unknown> =>
  firstValueFrom(app.injector.get(HttpClient).get(`${API}/notes/${path}`));

function newServer(): StubServer {
  Date.now = realNow;
  const server = new StubServer();
  server.issue();
  return server;
}

function age(ms: number): void {
  const { now } = Date;
  Date.now = (): number => now() + ms;
}

function heap(): number {
  gc();
  return (performance as unknown as { memory: { usedJSHeapSize: number } }).memory.usedJSHeapSize;
}

interface Load {
  readonly method: string;
  readonly prefix: string;
  /** Each request is made in a microtask of its own, as by a caller who awaits it. */
  readonly isSingly?: boolean;
}

const LOADS: Record<string, Load> = {
  'GETs in a burst': { method: 'GET', prefix: API },
  'the same, relative': { method: 'GET', prefix: '/api' },
  'single GETs': { method: 'GET', prefix: '/api', isSingly: true },
  POSTs: { method: 'POST', prefix: '/api' },
};

/** In microseconds for each request. */
async function timeOf(
  app: ApplicationRef,
  { method, prefix, isSingly }: Load,
  turn: number,
): Promise<number> {
  const requests = method === 'POST' ? 500 : 2000;
  const http = app.injector.get(HttpClient);
  let answered = 0;
  await pause();
  const begin = performance.now();
  for (let i = 0; i < requests; i++) {
    http.request(method, `${prefix}/notes/${turn}-${i}`).subscribe(() => answered++);
    if (isSingly) await Promise.resolve();
  }
  while (answered < requests && performance.now() < begin + 10_000) await Promise.resolve();
  if (answered < requests) throw new Error('Requests were left unanswered.');
  return ((performance.now() - begin) * 1000) / requests;
}

/** Each contender's time as a multiple of the floor's. */
async function requestTime(): Promise<Table> {
  const [rounds, warmUp] = [101, 10];
  const server = newServer();
  const names = Object.keys(CONTENDERS);
  const apps = await Promise.all(names.map((name) => start(server, CONTENDERS[name](server))));
  const table: Table = Object.fromEntries([...names, 'the floor, µs'].map((name) => [name, {}]));
  for (const [title, load] of Object.entries(LOADS)) {
    const times = names.map((): number[] => []);
    for (let turn = 0; turn < (rounds + warmUp) * names.length; turn++) {
      const round = Math.floor(turn / names.length);
      const index = (turn + round) % names.length;
      const time = await timeOf(apps[index], load, turn);
      if (round >= warmUp) times[index].push(time);
    }
    const floor = times[names.indexOf(FLOOR)];
    table['the floor, µs'][title] = rounded(median(floor));
    names.forEach((name, index) => {
      // Round by round, so that a machine that slows down in between affects both alike.
      table[name][title] = rounded(median(times[index].map((time, round) => time / floor[round])));
    });
  }
  apps.forEach((app) => app.destroy());
  return table;
}

async function roundTrips(): Promise<Table> {
  const table: Table = {};
  for (const [name, tabs] of [
    [OURS, 1],
    [OURS, 8],
    ['ngx-auth', 1],
    ['ngx-auth', 8],
  ] as const) {
    const server = newServer();
    const apps = [await start(server, CONTENDERS[name](server))];
    while (apps.length < tabs) {
      apps.push(await start(server, name === OURS ? ours() : CONTENDERS[name](server)));
    }
    let serial = 0;
    server.latencyMs = ({ method }): number => (method === 'POST' ? 20 : 20 + (serial++ % 200));
    server.expireAll();
    age(LIFETIME_MS);
    await Promise.all(Array.from({ length: 200 }, (_, i) => get(apps[i % tabs], i)));
    table[`${name}, tabs: ${tabs}`] = {
      refreshes: server.refreshes,
      'rejected requests': server.rejections,
    };
    apps.forEach((app) => app.destroy());
  }
  return table;
}

/** A request each minute for ten lifetimes. One has waited if it was not sent synchronously. */
async function steadyUser(): Promise<Table> {
  const server = newServer();
  const app = await start(server, CONTENDERS[OURS](server));
  let waited = 0;
  for (let minute = 0; minute < 600; minute++) {
    let isAnswered = false;
    age(60_000);
    app.injector
      .get(HttpClient)
      .get(`${API}/notes`)
      .subscribe(() => (isAnswered = true));
    if (!isAnswered) waited++;
    await pause(5);
  }
  app.destroy();
  return { [OURS]: { requests: 600, refreshes: server.refreshes, waited } };
}

async function waitingOnce(name: string, count: number): Promise<[ms: number, bytes: number]> {
  const server = newServer();
  let open!: () => void;
  const gate = (server.gate = new Promise((done) => (open = done)));
  const wait: HttpInterceptorFn = (request, next) =>
    from(gate).pipe(switchMap(() => next(request)));
  const floor = [provideHttpClient(withInterceptors([wait, constantHeader(server)]))];
  const app = await start(server, name === OURS ? CONTENDERS[OURS](server) : floor);
  age(LIFETIME_MS);
  const before = heap();
  let begin = performance.now();
  const replies = Promise.all(Array.from({ length: count }, (_, i) => get(app, i)));
  const queueing = performance.now() - begin;
  await pause(50);
  const bytes = heap() - before;
  begin = performance.now();
  open();
  await replies;
  const ms = queueing + performance.now() - begin;
  app.destroy();
  return [ms, bytes];
}

async function waiting(): Promise<Table> {
  const table: Table = {};
  for (const name of [OURS, 'an interceptor that only waits']) {
    const [few, many]: [number, number][][] = [[], []];
    for (let round = 0; round < 9; round++) {
      few.push(await waitingOnce(name, 1000));
      many.push(await waitingOnce(name, 10_000));
    }
    const of = (runs: [number, number][], part: number): number =>
      median(runs.map((run) => run[part]));
    table[name] = {
      '10,000: ms': rounded(of(many, 0)),
      'time × 1,000': rounded(of(many, 0) / of(few, 0)),
      '10,000: MB': rounded(of(many, 1) / 1e6),
      'memory × 1,000': rounded(of(many, 1) / of(few, 1)),
    };
  }
  return table;
}

Object.assign(window, { measures: { requestTime, roundTrips, steadyUser, waiting } });
