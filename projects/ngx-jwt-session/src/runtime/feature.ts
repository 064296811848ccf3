import { inject, InjectionToken, type Provider } from '@angular/core';
import type { HttpHooks } from '../platform/http/http-hooks';
import { addHooks } from './combine-hooks';
import { ADD_FEATURES, type Runtime } from './runtime';

/** What a `with…` function returns. */
export interface AuthFeature {
  readonly ɵproviders: Provider[];
}

/** Makes a feature's hooks. It runs in an injection context, before the session starts. */
export type HooksFactory = (runtime: Runtime) => HttpHooks;

const FEATURES = /* @__PURE__ */ new InjectionToken<HooksFactory[]>('');

export function authFeature(makeHooks: HooksFactory, ...providers: Provider[]): AuthFeature {
  return {
    ɵproviders: [
      { provide: FEATURES, useValue: makeHooks, multi: true },
      { provide: ADD_FEATURES, useValue: addFeatures },
      ...providers,
    ],
  };
}

/** A feature that is named twice, as one that two others need, is made once. */
function addFeatures(runtime: Runtime): void {
  const factories = [...new Set(inject(FEATURES))];
  addHooks(
    runtime.session,
    factories.map((makeHooks) => makeHooks(runtime)),
  );
}
