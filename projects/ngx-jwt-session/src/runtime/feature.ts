import type { Provider } from '@angular/core';
import { type FeatureFactory, FEATURES } from './runtime';

/** What a `with…` function returns. */
export interface AuthFeature {
  readonly ɵproviders: Provider[];
}

/** Turns a plugin, and any providers that go with it, into what `provideAuth` takes. */
export function authFeature(makePlugin: FeatureFactory, ...providers: Provider[]): AuthFeature {
  return { ɵproviders: [{ provide: FEATURES, useValue: makePlugin, multi: true }, ...providers] };
}
