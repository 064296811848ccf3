/**
 * No script can make a trusted event, so this calls the window's listeners with a stand-in.
 * e2e/activity.spec.ts has real input.
 */
export function usePerson() {
  let added: jasmine.Spy;
  beforeEach(() => (added = spyOn(window, 'addEventListener').and.callThrough()));
  return (type: string) => {
    const listeners = added.calls
      .allArgs()
      .filter(([name, , options]) => name === type && !options.signal.aborted);
    new Set(listeners.map(([, listener]) => listener)).forEach((listener) =>
      listener({ type, isTrusted: true }),
    );
  };
}
