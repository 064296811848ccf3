import type { SessionPlugin } from './plugin';
import { userFromClaims } from './user-source';

type Singles = 'prompt' | 'worker' | 'log';

/** All plugins as one. Each method is there, even if no plugin has it. */
export type Plugins = Readonly<
  Required<Omit<SessionPlugin, Singles>> & Pick<SessionPlugin, Singles>
>;

/**
 * Puts the plugins together. They come in this order: the mode's, the storage's, the features' as
 * the app lists them, and those of development mode. `plugin.ts` says what the order means for each
 * kind of part.
 */
export function combinePlugins(plugins: readonly SessionPlugin[]): Plugins {
  const each = (call: (plugin: SessionPlugin) => void): void => plugins.forEach(call);
  const last = <Name extends keyof SessionPlugin>(name: Name): SessionPlugin[Name] =>
    plugins.reduce<SessionPlugin[Name]>((found, plugin) => plugin[name] ?? found, undefined);
  const wrap = <In, Out>(
    innermost: (input: In) => Out,
    around: (plugin: SessionPlugin, input: In, next: (input: In) => Out) => Out | undefined,
  ): ((input: In) => Out) =>
    plugins.reduce(
      (next, plugin) => (input) => around(plugin, input, next) ?? next(input),
      innermost,
    );
  const worker = last('worker');
  // These two run for every request, and most plugins do not have them.
  const waiters = plugins.filter((plugin) => plugin.beforeRequest);
  const sendWrappers = plugins.filter((plugin) => plugin.aroundSend);

  return {
    beforeUse: (now, isRequest) => each((plugin) => plugin.beforeUse?.(now, isRequest)),
    onChange: () => each((plugin) => plugin.onChange?.()),
    onLogin: (record, issued) => each((plugin) => plugin.onLogin?.(record, issued)),
    onUnseenLogin: (id) => each((plugin) => plugin.onUnseenLogin?.(id)),
    onApiReply: (auth, reply) => each((plugin) => plugin.onApiReply?.(auth, reply)),
    onFailure: (call, failure) => each((plugin) => plugin.onFailure?.(call, failure)),

    whenReady: (need) => Promise.all(plugins.map((plugin) => plugin.whenReady?.(need))),
    beforeRequest: (request, auth) =>
      inTurn(waiters, (plugin) => plugin.beforeRequest!(request, auth)),

    isRejected: (reply) => plugins.some((plugin) => plugin.isRejected?.(reply)),
    async afterRejection(auth, request, rejection) {
      for (const plugin of plugins) {
        const recovery =
          plugin.afterRejection && (await plugin.afterRejection(auth, request, rejection));
        if (recovery) return recovery;
      }
      return undefined;
    },
    holds: (record) => plugins.some((plugin) => plugin.holds?.(record)),

    extendTokens: (issued) =>
      plugins.reduce((known, plugin) => plugin.extendTokens?.(known) ?? known, issued),
    aroundCall: (call, send) =>
      wrap(send, (plugin, passed, next) => plugin.aroundCall?.(passed, next))(call),
    aroundRequests: (sender) =>
      plugins.reduce((next, plugin) => plugin.aroundRequests?.(next) ?? next, sender),
    aroundSend(request, network, call) {
      const send: typeof network =
        call && worker ? (final) => worker.send(final, network, call) : network;
      if (!sendWrappers.length) return send(request);
      return wrap(send, (plugin, passed, next) => plugin.aroundSend?.(passed, next, call))(request);
    },
    aroundFetch: (request, network) =>
      wrap(network, (plugin, passed, next) => plugin.aroundFetch?.(passed, next))(request),

    flows: last('flows')!,
    user: last('user') ?? userFromClaims,
    prompt: last('prompt'),
    worker,
    log: last('log'),
  };
}

/** Asks each plugin once the wait of the one before it is over. Undefined if none wants to wait. */
function inTurn(
  plugins: readonly SessionPlugin[],
  ask: (plugin: SessionPlugin) => Promise<unknown> | undefined,
): Promise<unknown> | undefined {
  for (let index = 0; index < plugins.length; index++) {
    const wait = ask(plugins[index]);
    if (wait) return wait.then(() => inTurn(plugins.slice(index + 1), ask));
  }
  return undefined;
}
