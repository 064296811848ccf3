import { HttpErrorResponse, HttpResponse } from '@angular/common/http';
import type { HttpBackend, HttpEvent, HttpRequest } from '@angular/common/http';
import { defer, map, of, timer, type Observable } from 'rxjs';

export const API = 'https://api.example.com';
export const LIFETIME_MS = 3_600_000;

/** Stands in for the network. It reads the header, as a real backend must. */
export class StubServer implements HttpBackend {
  token = '';
  refreshes = 0;
  rejections = 0;
  /** Undefined for an answer with no delay at all. */
  latencyMs?: (request: HttpRequest<unknown>) => number;
  /** While set, a refresh waits for it. */
  gate?: Promise<void>;
  private readonly ok = of(new HttpResponse({ body: 1 }));
  private serial = 0;
  private readonly live = new Set<string>();

  /** Shaped like a real JWT, for the contenders that decode it. */
  issue(): string {
    const exp = Math.floor((Date.now() + LIFETIME_MS) / 1000);
    const claims = { sub: '42', email: 'user@example.com', roles: ['user'], exp, n: ++this.serial };
    this.token = `eyJhbGciOiJIUzI1NiJ9.${btoa(JSON.stringify(claims)).replace(/=/g, '')}.${'s'.repeat(43)}`;
    this.live.add(`Bearer ${this.token}`);
    return this.token;
  }

  expireAll(): void {
    this.live.clear();
  }

  handle(request: HttpRequest<unknown>): Observable<HttpEvent<unknown>> {
    if (request.url.endsWith('/refresh')) return this.refresh(request);
    const header = request.headers.get('Authorization') ?? '';
    if (!this.latencyMs) {
      if (header.length < 100) throw new Error(`No token was sent to ${request.url}.`);
      return this.ok;
    }
    const isLive = this.live.has(header);
    return timer(this.latencyMs(request)).pipe(
      map(() => {
        if (isLive) return new HttpResponse({ body: 1 });
        this.rejections++;
        throw new HttpErrorResponse({ status: 401 });
      }),
    );
  }

  private refresh(request: HttpRequest<unknown>): Observable<HttpEvent<unknown>> {
    return defer(async () => {
      this.refreshes++;
      await (this.gate ?? new Promise((done) => setTimeout(done, this.latencyMs?.(request))));
      return new HttpResponse({
        body: { accessToken: this.issue(), refreshToken: `r${this.serial}` },
      });
    });
  }
}
