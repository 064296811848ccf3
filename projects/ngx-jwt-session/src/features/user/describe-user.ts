import type { AuthBackend, Claims } from '../../core/backend';
import type { SessionRecord } from '../../core/tabs/record';
import { roleList } from '../../core/tokens/claims';
import { unlessItThrows } from '../../core/unknown-data';
import type { UserOptions } from './with-user';

/**
 * The id and the roles that a user object gives. Without a function of the app's for one, the
 * claims stay its source. If they have none, the backend reads the user as it would read claims.
 */
export function describeUser(
  backend: AuthBackend,
  options: UserOptions<unknown>,
  record: Pick<SessionRecord, 'user' | 'roles'>,
  user: unknown,
): { userId?: string; roles?: string[] } {
  const claims = user as Claims;
  const readId = (): unknown => (options.id ? options.id(user) : backend.userId(claims));
  const readRoles = (): unknown => (options.roles ? options.roles(user) : backend.roles(claims));
  const givesId = options.id || !record.user;
  const givesRoles = options.roles || !record.roles?.length;
  return {
    userId: givesId ? JSON.stringify(unlessItThrows(readId) ?? undefined) : undefined,
    roles: givesRoles ? roleList(unlessItThrows(readRoles)) : undefined,
  };
}
