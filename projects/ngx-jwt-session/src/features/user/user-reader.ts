import type { AuthBackend, Claims } from '../../core/backend';
import type { SessionRecord } from '../../core/tabs/record';
import { roleList } from '../../core/tokens/claims';
import { unlessItThrows } from '../../core/unknown-data';
import type { UserOptions } from './user-options';

/** How the app wants a user object read. */
export interface UserReader {
  /** Without `id`, the claims stay the source. If they have none, the user is read like claims. */
  idOf(record: SessionRecord, user: unknown): string | undefined;
  /** The id that the user object holds, whatever the claims say. */
  ownIdOf(user: unknown): string | undefined;
  /** Undefined where the claims are the source of the roles. */
  rolesOf(record: SessionRecord, user: unknown): string[] | undefined;
  /** The id, if it can be told from the record alone. */
  claimedIdOf(record: SessionRecord): string | undefined;
}

export function userReader(backend: AuthBackend, options: UserOptions<unknown>): UserReader {
  const readId = (user: unknown): unknown =>
    options.id ? options.id(user) : backend.userId(user as Claims);
  const readRoles = (user: unknown): unknown =>
    options.roles ? options.roles(user) : backend.roles(user as Claims);
  const claimedIdOf = (record: SessionRecord): string | undefined =>
    options.id ? undefined : record.user;
  const ownIdOf = (user: unknown): string | undefined =>
    JSON.stringify(unlessItThrows(() => readId(user)) ?? undefined);
  return {
    claimedIdOf,
    ownIdOf,
    idOf: (record, user) => claimedIdOf(record) ?? ownIdOf(user),
    rolesOf: (record, user) =>
      options.roles || !record.roles?.length
        ? roleList(unlessItThrows(() => readRoles(user)))
        : undefined,
  };
}
