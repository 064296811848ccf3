import type { HttpContext } from '@angular/common/http';
import { Injectable } from '@angular/core';
import { unlessItThrows } from '../core/unknown-data';
import { rootOf } from '../platform/http/api-urls';
import type { Runtime } from '../runtime/runtime';

/**
 * Tells a developer of a slip in the set-up, once for each cause. It is used only behind
 * `ngDevMode`, so no production bundle has it. It is never given a token or a body's values.
 */
@Injectable({ providedIn: 'root' })
export class Advisor {
  /** Those of the requests that `authInterceptor` has seen. Copies of a request share theirs. */
  readonly interceptedContexts = new WeakSet<HttpContext>();
  #runtime?: Runtime;
  readonly #given = new Set<string>();

  /** Unset until the session has started. No request may start it from here. */
  get runtime(): Runtime | undefined {
    return this.#runtime;
  }

  watch(runtime: Runtime): void {
    this.#runtime = runtime;
  }

  /** `section` is the anchor of a heading on the troubleshooting page. */
  advise(cause: string, advice: string, section: string): void {
    if (this.#given.has(cause)) return;
    this.#given.add(cause);
    console.warn(
      `[ngx-jwt-session] ${advice} See ngx-jwt-session/docs/troubleshooting.md#${section}`,
    );
  }

  /** Resolved, and with no query, fragment or user info, which may hold secrets. */
  addressOf(url: string): { origin: string; address: string } {
    const resolved = unlessItThrows(() => new URL(url, this.runtime!.baseUrl()));
    const origin = resolved ? rootOf(resolved) : '';
    return { origin, address: origin + (resolved?.pathname ?? '') };
  }
}
