import type { Session } from '../session';
import { hasOutlivedBrowser } from './remember-me';

/**
 * Takes a new page out of `restoring`. With a synchronous storage that holds a live token, it is
 * done before this returns. `onLoaded` is called once the storage and the features have answered.
 */
export function restore(session: Session, onLoaded: () => void): void {
  const { state, features } = session;
  const finish = (): void => {
    onLoaded();
    showWhatWasFound(session);
  };
  void state.shared.sync(() => {
    const search = state.name === 'loading' && features.ask((feature) => feature.findSession?.());
    if (search) void search.then(finish, finish);
    else finish();
  });
}

function showWhatWasFound(session: Session): void {
  const { env, state } = session;
  if (state.active && hasOutlivedBrowser(env, state.active.record)) {
    state.discard();
    void env.credentials.logout(session, 'logout');
  } else {
    env.credentials.catchUpWithServer?.(session);
  }
  state.finishLoading();
  const { active } = state;
  const isUsable = !active || (active.canAuthorize && env.clock.now() < active.endsAt);
  if (isUsable) state.confirm();
  else void session.refreshBehind().then(() => state.confirm());
}
