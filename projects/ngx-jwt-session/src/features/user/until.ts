import { filter, firstValueFrom } from 'rxjs';
import type { Session } from '../../core/session';

/** Resolves once `condition` holds after an update of the session, or the app is destroyed. */
export async function until(session: Session, condition: () => unknown): Promise<void> {
  if (condition()) return;
  const met = session.updates.pipe(filter(() => !!condition()));
  await firstValueFrom(met, { defaultValue: undefined });
}
