import { defaultParts } from '../backends/rest-backend';
import type { AuthReply } from '../core/backend';
import { isSuccess } from '../core/flows/kinds-of-reply';
import type { Reply, ServerCall } from '../core/ports';
import { dig, isObject, plainFields, unlessItThrows } from '../core/unknown-data';
import { isPage } from '../core/flows/pages-and-redirects';
import { parseBody } from '../platform/http/replies';
import type { Advisor } from './advisor';

/** At a login whose reply calls the refresh token something else than the refresh will. */
export function adviseOnRefreshName(advisor: Advisor, { body }: AuthReply): void {
  if (!usesDefaultRefresh(advisor)) return;
  const names = keysOf(body).map((key) => key.split('.').at(-1)!);
  const name = names.find((each) => /^refresh(_?token)?$/i.test(each));
  if (!name || names.includes('refreshToken')) return;
  advisor.advise(
    'refresh name',
    `The login's reply has '${name}', but the refresh will post { refreshToken }. If the server wants ` +
      `its own name, give withBackend(restBackend({ refresh: ({ refreshToken }) => ({ body: { ${name}: refreshToken } }) })).`,
    'users-are-signed-out-too-soon',
  );
}

/** At a login or a refresh that the server may not have understood. */
export function adviseOnFields(advisor: Advisor, { name, body }: ServerCall, reply: Reply): void {
  const { env } = advisor.runtime!.session;
  const isBadRequest =
    [400, 422].includes(reply.status) && dig(parseBody(reply.body), 'error') !== 'invalid_grant';
  // A framework's own form handler redirects alike for a wrong password and for a missing field.
  const isSentBack =
    name === 'login' &&
    isSuccess(reply) &&
    isPage(reply) &&
    unlessItThrows(() => env.backend.isRefused(reply, name));
  if (!(isBadRequest || isSentBack) || (name !== 'login' && name !== 'refresh')) return;
  if (isBadRequest && typeof dig(body, 'query') === 'string') {
    return adviseOnOperation(advisor, name, dig(body, 'variables'), reply);
  }
  const outcome = isSentBack ? 'ended on an error page' : `got HTTP ${reply.status}`;
  const fields = keysOf(plainFields(typeof body === 'string' ? new URLSearchParams(body) : body));
  const sent = `with the fields ${fields.join(', ') || '(none)'}`;
  advisor.advise(
    `fields of the ${name}`,
    name === 'login'
      ? `The login ${outcome}, ${sent}. That counts as a wrong password, but may mean that the server wants other names.`
      : `The refresh ${outcome}, ${sent}. If the server wants other names, such as refresh_token, give the backend a refresh of its own.`,
    name === 'login' ? 'the-right-password-is-refused' : 'users-are-signed-out-too-soon',
  );
}

function adviseOnOperation(
  advisor: Advisor,
  name: string,
  variables: unknown,
  { status }: Reply,
): void {
  advisor.advise(
    `fields of the ${name}`,
    `The ${name} got HTTP ${status}, with the variables ${keysOf(variables).join(', ') || '(none)'}. ` +
      "Compare those and the operation with the server's schema. If they fit, and this is how " +
      'the server says no, isRefused has to know it.',
    'the-server-answers-with-graphql-errors',
  );
}

function usesDefaultRefresh({ runtime }: Advisor): boolean {
  const { backend, endpoints, mode } = runtime!.session.env;
  return !!endpoints.refresh && !mode.inCookies && backend.refresh === defaultParts.refresh;
}

/** GraphQL has its results one level deeper, under `data` and the operation's field. */
export function keysOfReply({ body }: Pick<AuthReply, 'body'>): string[] {
  return keysOf(body, dig(body, 'data') ? 3 : 2);
}

/** The names of the fields, by default two levels deep. A key that looks like data is left out. */
export function keysOf(body: unknown, depth = 2): string[] {
  if (!depth || !isObject(body) || Array.isArray(body)) return [];
  return Object.entries(body)
    .filter(([key]) => /^[a-z_$][\w$-]{0,31}$/i.test(key))
    .flatMap(([key, value]) => [
      key,
      ...keysOf(value, depth - 1).map((inner) => `${key}.${inner}`),
    ]);
}
