/**
 * The worker's code. It is text, because the app's build would rewrite a function in ways that
 * need its bundle. `refresh-worker.ts` describes the jobs and the messages.
 *
 * A job is sent only if its page still says "go" once the worker has the lock. So a page that takes
 * the lock after another has gone can be sure that no job of that one is yet to start.
 */
export const WORKER_SCRIPT = `
onconnect = ({ ports: [page] }) => {
  page.onmessage = ({ data: job, ports: [port] }) =>
    navigator.locks.request(job.name, async () => {
      port.postMessage('locked');
      const mayGo = await new Promise((resolve) => {
        port.onmessage = () => resolve(true);
        setTimeout(resolve, 1000);
      });
      port.postMessage(mayGo ? await send(job).catch(() => 'failed') : 'unsent');
    });
  page.postMessage(!!navigator.locks && !!indexedDB);
};

async function send({ name, table, url, init, timeoutMs, keepFor }) {
  const requestedAt = Date.now();
  const response = await fetch(url, { ...init, signal: AbortSignal.timeout(timeoutMs) });
  const text = await response.text();
  const { status, headers } = response;
  const reply = { ...keepFor, status, headers: [...headers], text, requestedAt, receivedAt: Date.now() };
  if (keepFor && response.ok) await keep(name, table, reply).catch(() => {});
  return reply;
}

function keep(name, table, reply) {
  return new Promise((resolve, reject) => {
    const opening = indexedDB.open(name);
    opening.onerror = reject;
    opening.onupgradeneeded = () => opening.result.createObjectStore(table);
    opening.onsuccess = () => {
      const transaction = opening.result.transaction(table, 'readwrite');
      transaction.objectStore(table).put(reply, reply.id);
      transaction.oncomplete = resolve;
      transaction.onabort = reject;
      opening.result.close();
    };
  });
}
`;
