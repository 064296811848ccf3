// What the WebKitGTK adapter runs inside a page.
//
// Plain WebDriver has no events. So a page leaves its reports, a line of JSON each, in
// `window.name`, which outlives a navigation, and the next command takes them from there.
const REPORT = `(report) => (window.name += JSON.stringify(report) + '\\n')`;

/** For a page to run before its own scripts, which may throw, or replace `BroadcastChannel`. */
export const INSTRUMENTATION = `{
  const report = ${REPORT};
  const reportError = (error) => report({ error: error?.message ?? String(error) });
  addEventListener('error', ({ error, message }) => reportError(error ?? message));
  addEventListener('unhandledrejection', ({ reason }) => reportError(reason));
  window.StartSignal = BroadcastChannel;
}`;

/** A call that has missed its start signal starts with its page's next command. */
export const START_WAITING_CALL = 'window.startWaitingCall?.();';

/**
 * Starts an expression, and reports its outcome later. One refresh takes less time than handing
 * calls to three pages does. So that they still race, calls that were made together wait for a
 * signal from the last of them.
 */
export const START_CALL = `
  const [{ call, expression, isLast }] = arguments;
  const report = ${REPORT};
  const succeed = (value) => report({ call, value });
  const fail = (error) => report({ call, error: String(error) });
  const signal = window.StartSignal && new StartSignal('start-calls');
  const start = () => {
    delete window.startWaitingCall;
    signal?.close();
    try {
      const result = (0, eval)(expression);
      if (typeof result?.then === 'function') result.then(succeed).catch(fail);
      else succeed(result);
    } catch (error) {
      fail(error);
    }
  };
  if (signal && !isLast) {
    window.startWaitingCall = signal.onmessage = start;
  } else {
    signal?.postMessage('start');
    start();
  }`;

export const TAKE_REPORTS = `
  const reports = window.name;
  if (reports) window.name = '';
  return { reports, documentId: (document.testId ??= Math.random()), state: document.readyState };`;
