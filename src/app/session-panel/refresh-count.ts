import type { HttpErrorResponse, HttpInterceptorFn } from '@angular/common/http';
import { inject, Injectable } from '@angular/core';
import { tap } from 'rxjs';

/** This tab's refresh requests. The library's `refreshed` event tells only of those that work. */
@Injectable({ providedIn: 'root' })
export class RefreshCount {
  sent = 0;
  refused = 0;
}

export const countRefreshes: HttpInterceptorFn = (request, next) => {
  if (!request.url.endsWith('/refresh')) return next(request);
  const count = inject(RefreshCount);
  count.sent++;
  return next(request).pipe(
    tap({
      error({ status }: HttpErrorResponse) {
        if (status === 401) count.refused++;
      },
    }),
  );
};
