import { DefaultUrlSerializer } from '@angular/router';
import * as fc from 'fast-check';
import { restBackend } from 'ngx-jwt-session';
import { testToken } from 'ngx-jwt-session/testing';
import { apiUrlMatcher } from './platform/http/api-urls';
import { returnUrlOf } from './routing/return-urls';
import { parseRecord } from './core/tabs/record';
import { claimsOf } from './core/tokens/claims';
import { cleanTokens } from './core/tokens/clean';

const BASE = 'https://app.test/shop/page';
const pieces = fc.constantFrom(
  ...['/', '//', '\\', '.', '..', '%2e', '%2E', '%2f', '@', ':', ':443', ':8', '?', '#', ';'],
  ...['\t', '\n', ' ', '\0', '。', 'v1', 'V1', 'api', 'x', 'api.test', 'evil.test', 'https:'],
);
const starts = fc.constantFrom(
  '',
  '/',
  '/api',
  '/api/',
  'https://api.test',
  'https://api.test/v1/',
);
const urls = fc
  .tuple(starts, fc.array(pieces, { maxLength: 7 }))
  .map(([start, rest]) => start + rest.join(''));

function always<T>(values: fc.Arbitrary<T>, holds: (value: T) => boolean, numRuns = 2000) {
  return expectAsync(
    fc.assert(fc.asyncProperty(values, holds), { seed: 1, numRuns }),
  ).toBeResolved();
}

describe('for any input', () => {
  it("a URL matches just when the browser's request would go inside apiUrls", () => {
    const isApiUrl = apiUrlMatcher(['https://api.test/v1', '/api'], () => BASE);
    const goesInside = (text) => {
      const url = URL.parse(text, BASE);
      const first = { 'https://api.test': 'v1', 'https://app.test': 'api' }[url?.origin ?? ''];
      return !!first && url!.pathname.split('/')[1] === first;
    };
    return always(urls, (url) => isApiUrl(url) === goesInside(url), 50_000);
  });

  it('a return URL stays on this origin', () => {
    return always(fc.oneof(urls, fc.webUrl(), fc.string()), (wanted) => {
      const page = new DefaultUrlSerializer().parse(`/?returnUrl=${encodeURIComponent(wanted)}`);
      return new URL(returnUrlOf(page, {}), BASE).origin === 'https://app.test';
    });
  });

  it('a reply gives a token that fits a header, or bad-response', () => {
    const token = fc.oneof(fc.string({ unit: 'binary' }), fc.string(), fc.jsonValue());
    return always(fc.oneof(fc.jsonValue(), fc.record({ token, refresh: token })), (body) => {
      try {
        const found = restBackend().readTokens({ status: 200, body, header: () => null });
        const { accessToken } = cleanTokens(found);
        return new Headers({ a: accessToken }).get('a') === accessToken;
      } catch (error: any) {
        return error.code === 'bad-response';
      }
    });
  });

  it('claims come through whole, however the token is wrapped', () => {
    const claims = fc.dictionary(fc.string(), fc.string({ unit: 'grapheme' }));
    const wrapping = fc.constantFrom('_', ' _\n', '"_"', 'Bearer _', ' "bearer _" ');
    return always(fc.tuple(claims, wrapping), ([given, around]) => {
      const { accessToken } = cleanTokens({ accessToken: around.replace('_', testToken(given)) });
      return JSON.stringify(claimsOf(accessToken)) === JSON.stringify(given);
    });
  });

  it('text that is no record reads as none', () => {
    return always(fc.oneof(fc.json(), fc.string()), (text) => parseRecord(text) === undefined);
  });
});
