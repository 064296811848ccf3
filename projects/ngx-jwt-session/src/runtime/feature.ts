import { InjectionToken, type Provider } from '@angular/core';
import type { HttpHooks } from '../platform/http/http-hooks';
import type { Runtime } from './runtime';

/** What a `with…` function returns. */
export interface AuthFeature {
  readonly ɵproviders: Provider[];
}

/** Makes a feature's hooks. It runs in an injection context, before the session starts. */
export type HooksFactory = (runtime: Runtime) => HttpHooks;

export const FEATURES = /* @__PURE__ */ new InjectionToken<HooksFactory[]>('');

export function authFeature(makeHooks: HooksFactory, ...providers: Provider[]): AuthFeature {
  return { ɵproviders: [{ provide: FEATURES, useValue: makeHooks, multi: true }, ...providers] };
}
