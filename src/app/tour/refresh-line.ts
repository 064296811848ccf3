import { HttpErrorResponse, type HttpInterceptorFn } from '@angular/common/http';
import { inject, Injectable } from '@angular/core';
import { AUTH_CALL } from 'ngx-jwt-session';
import { throwError } from 'rxjs';

/** Counts this tab's refresh requests, and can make them fail as they would with no network. */
@Injectable({ providedIn: 'root' })
export class RefreshLine {
  sent = 0;
  isCut = false;
}

export const watchRefreshes: HttpInterceptorFn = (request, next) => {
  if (request.context.get(AUTH_CALL) !== 'refresh') return next(request);
  const line = inject(RefreshLine);
  line.sent++;
  return line.isCut ? throwError(() => new HttpErrorResponse({ status: 0 })) : next(request);
};
