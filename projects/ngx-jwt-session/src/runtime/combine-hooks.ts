import type { HttpHandlerFn } from '@angular/common/http';
import type { Session } from '../core/session';
import type { StateMachine } from '../core/state-machine';
import type { SessionId } from '../core/tabs/record';
import type { HttpHooks } from '../platform/http/http-hooks';
import type { HttpEvents } from '../platform/http/replies';

/**
 * The hooks of all features as one object, which is all that the session sees. Where a hook asks a
 * question, only one feature answers it, so the order of the features does not matter.
 */
function combineHooks(state: StateMachine, features: readonly HttpHooks[]): HttpHooks {
  const each = (call: (feature: HttpHooks) => unknown): void => features.forEach(call);
  const having = <Name extends keyof HttpHooks>(name: Name): HttpHooks[Name] => {
    const feature = features.find((candidate) => candidate[name]);
    return (feature?.[name] as ((...values: unknown[]) => unknown) | undefined)?.bind(
      feature,
    ) as HttpHooks[Name];
  };
  const carry = having('carry');
  return {
    beforeUse: (now, isRequest) => each((feature) => feature.beforeUse?.(now, isRequest)),
    onChange: () => each((feature) => feature.onChange?.()),
    onEvent: (event) => each((feature) => feature.onEvent?.(event)),
    onLogin: (record, issued) => each((feature) => feature.onLogin?.(record, issued)),
    onFailure: (call, failure) => each((feature) => feature.onFailure?.(call, failure)),
    holds: having('holds'),
    objectTo: having('objectTo'),
    onUnseenLogin: having('onUnseenLogin'),
    awaitCarriedRefresh: having('awaitCarriedRefresh'),
    aroundFetch: having('aroundFetch'),
    amendIssued: (issued) =>
      features.reduce((known, feature) => feature.amendIssued?.(known) ?? known, issued),

    async whenReady(need) {
      let awaitedId: SessionId | undefined;
      // Another session may begin in the meantime.
      while (awaitedId !== state.active?.record.id) {
        awaitedId = state.active?.record.id;
        await Promise.all(features.map((feature) => feature.whenReady?.(need)));
      }
    },

    aroundSend(request, network, call) {
      const last: HttpHandlerFn =
        call && carry ? (final): HttpEvents => carry(final, network, call) : network;
      const send = features.reduce<HttpHandlerFn>(
        (next, feature) => (passed) => feature.aroundSend?.(passed, next, call) ?? next(passed),
        last,
      );
      return send(request);
    },
  };
}

/** Adds features to those that the session has. Call it before the start. */
export function addHooks({ env, state }: Session, features: readonly HttpHooks[]): void {
  Object.assign(env.hooks, combineHooks(state, [{ ...env.hooks }, ...features]));
}
