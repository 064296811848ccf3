import { createServer } from 'node:http';
import { AngularNodeAppEngine, createNodeRequestHandler } from '@angular/ssr/node';
import { isMainModule, writeResponseToNodeResponse } from '@angular/ssr/node';

const engine = new AngularNodeAppEngine();

export const reqHandler = createNodeRequestHandler(async (request, response) => {
  const rendered = await engine.handle(request);
  await writeResponseToNodeResponse(rendered ?? new Response(null, { status: 404 }), response);
});

/** Tells the parent process of each use of a browser global, and of each real timer. */
function setTraps() {
  for (const name of [
    'localStorage',
    'sessionStorage',
    'indexedDB',
    'BroadcastChannel',
    'addEventListener',
  ]) {
    Object.defineProperty(globalThis, name, { get: () => void process.send!({ trapped: name }) });
  }
  Object.defineProperty(navigator, 'locks', {
    get: () => void process.send!({ trapped: 'locks' }),
  });
  const { setTimeout } = globalThis;
  globalThis.setTimeout = ((run, delay, ...rest) => {
    const isNodes = new Error().stack!.includes('node:internal/deps/undici');
    const isZonesSelfTest = delay === 100;
    if (delay && !isNodes && !isZonesSelfTest) process.send!({ trapped: `a timer of ${delay} ms` });
    return setTimeout(run, delay, ...rest);
  }) as any;
}

if (isMainModule(import.meta.url)) {
  setTraps();
  const server = createServer(reqHandler);
  server.listen(0, '127.0.0.1', () => process.send!(server.address()!));
}
