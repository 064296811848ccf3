import { inject, Injectable } from '@angular/core';
import { toObservable } from '@angular/core/rxjs-interop';
import type { PreloadingStrategy, Route } from '@angular/router';
import { AuthService } from 'ngx-jwt-session';
import { catchError, filter, of, switchMap, take, type Observable } from 'rxjs';

@Injectable({ providedIn: 'root' })
export class PreloadForUsers implements PreloadingStrategy {
  readonly #isAuthenticated = toObservable(inject(AuthService).isAuthenticated);

  preload(_route: Route, load: () => Observable<unknown>): Observable<unknown> {
    return this.#isAuthenticated.pipe(
      filter(Boolean),
      take(1),
      switchMap(load),
      // The router loads the code again when the page is opened.
      catchError(() => of(null)),
    );
  }
}
