import { defaultParts } from '../backends/rest-backend';
import type { AuthReply } from '../core/backend';
import type { ServerCall } from '../core/ports';
import { dig, isObject, plainFields } from '../core/unknown-data';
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
export function adviseOnFields(
  advisor: Advisor,
  { name, body }: ServerCall,
  reply: AuthReply,
): void {
  const isUnderstood =
    ![400, 422].includes(reply.status) || dig(parseBody(reply.body), 'error') === 'invalid_grant';
  if (isUnderstood || (name !== 'login' && name !== 'refresh')) return;
  const fields = keysOf(plainFields(typeof body === 'string' ? new URLSearchParams(body) : body));
  const sent = `with the fields ${fields.join(', ') || '(none)'}`;
  advisor.advise(
    `fields of the ${name}`,
    name === 'login'
      ? `The login got HTTP ${reply.status}, ${sent}. That counts as a wrong password, but may mean that the server wants other names.`
      : `The refresh got HTTP ${reply.status}, ${sent}. If the server wants other names, such as refresh_token, give the backend a refresh of its own.`,
    name === 'login' ? 'the-right-password-is-refused' : 'users-are-signed-out-too-soon',
  );
}

function usesDefaultRefresh({ runtime }: Advisor): boolean {
  const { backend, endpoints, mode } = runtime!.session.env;
  return !!endpoints.refresh && !mode.inCookies && backend.refresh === defaultParts.refresh;
}

/** The names of the fields, two levels deep. A key that looks like data is left out. */
export function keysOf(body: unknown, depth = 2): string[] {
  if (!depth || !isObject(body) || Array.isArray(body)) return [];
  return Object.entries(body)
    .filter(([key]) => /^[a-z_$][\w$-]{0,31}$/i.test(key))
    .flatMap(([key, value]) => [
      key,
      ...keysOf(value, depth - 1).map((inner) => `${key}.${inner}`),
    ]);
}
