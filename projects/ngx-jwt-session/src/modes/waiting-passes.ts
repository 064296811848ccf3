import type { Pass, Passes, RequestKind } from '../core/flows/exchange';
import { thenOrNow, type Soon } from '../core/time-limit';

/** Has a request wait for `whenReady` too, if that returns a promise, once it has its token. */
export function waitingFor(
  passes: Passes,
  whenReady: (request: RequestKind) => Promise<unknown> | undefined,
): Passes {
  // The token may be another by the end of the wait, or gone.
  const afterWait = (pass: Pass, request: RequestKind): Soon<Pass> =>
    (pass.whyNoToken ? undefined : whenReady(request))?.then(() =>
      passes.first(pass.active?.ownerId, request),
    ) ?? pass;
  return {
    ...passes,
    first: (owner, request) =>
      thenOrNow(passes.first(owner, request), (pass) => afterWait(pass, request)) as Soon<Pass>,
    async afterRejection(rejected, request, rejection) {
      const pass = await passes.afterRejection(rejected, request, rejection);
      return pass && afterWait(pass, request);
    },
  };
}
