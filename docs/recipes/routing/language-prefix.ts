import { inject } from '@angular/core';
import { Router, type Route, type Routes } from '@angular/router';

const LANGUAGES = ['en', 'de'];

/** Puts all `pages`, the login page among them, under `/en` and `/de`. */
export function withLanguagePrefix(pages: Routes): Routes {
  return [addLanguageTo(''), addLanguageTo('login'), { path: ':lang', children: pages }];
}

/** Redirects to `path` in the language of the wanted page, or else of the page on screen. */
function addLanguageTo(path: string): Route {
  return {
    path,
    pathMatch: 'full',
    redirectTo: ({ queryParams }) => {
      const router = inject(Router);
      const [, prefix] = String(queryParams['returnUrl'] ?? router.url).split(/[/?#]/);
      const language = LANGUAGES.includes(prefix) ? prefix : LANGUAGES[0];
      return router.createUrlTree([`/${language}/${path}`], { queryParams });
    },
  };
}
