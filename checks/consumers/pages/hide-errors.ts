import type { HttpInterceptorFn } from '@angular/common/http';
import { catchError, throwError } from 'rxjs';

/** Loses the status of every error. Its header shows the check that it ran, and after whom. */
export const hideErrors: HttpInterceptorFn = (request, next) => {
  const setHeaders = { 'X-Saw-Token': String(request.headers.has('Authorization')) };
  return next(request.clone({ setHeaders })).pipe(
    catchError((error: Error) => throwError(() => new Error(error.message))),
  );
};
