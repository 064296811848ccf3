import {
  ApplicationInitStatus,
  effect,
  inject,
  Injector,
  provideAppInitializer,
  runInInjectionContext,
  untracked,
} from '@angular/core';
import {
  NgbModal,
  NgbOffcanvas,
  NgbModalRef,
  type NgbOffcanvasRef,
} from '@ng-bootstrap/ng-bootstrap';
import { AuthService, type AuthEvent } from 'ngx-jwt-session';

export const providers = [
  provideAppInitializer(() => {
    const injector = inject(Injector);
    // Another initializer may still have to load the config that the session needs.
    void inject(ApplicationInitStatus).donePromise.then(() =>
      runInInjectionContext(injector, closeModalsAndPanels),
    );
  }),
];

function closeModalsAndPanels(): void {
  const open = new Set<NgbModalRef | NgbOffcanvasRef>();
  const modal = inject(NgbModal);
  const catchUp = whenUserLeaves(() => {
    for (const ref of [...open].reverse()) {
      forgetWhatOthersHid(modal);
      dismissAtOnce(ref);
    }
  });
  const add = (ref: NgbModalRef | NgbOffcanvasRef | undefined): void => {
    if (!ref || open.has(ref)) return;
    // One that the app opens because the session has ended, such as its login form, must stay.
    catchUp();
    open.add(ref);
    const forget = (): boolean => open.delete(ref);
    ref.result.then(forget, forget);
  };
  modal.activeInstances.subscribe((refs) => add(refs.at(-1)));
  inject(NgbOffcanvas).activeInstance.subscribe(add);
}

/**
 * ng-bootstrap has no public way past `beforeDismiss`, or past the animation during which Save would
 * still work. `close()` will not do, since it resolves `result` as if the user had said yes.
 */
function dismissAtOnce(ref: NgbModalRef | NgbOffcanvasRef): void {
  const frame = ref instanceof NgbModalRef ? ref['_windowCmptRef'] : ref['_panelCmptRef'];
  if (!frame) return;
  frame.instance.animation = false;
  Object.assign(ref, { _beforeDismiss: undefined });
  ref.dismiss('user-left');
}

/**
 * A modal puts back each `aria-hidden` that it has found. If that was for another package's dialog,
 * which closes now too, the app would stay hidden from screen readers.
 */
function forgetWhatOthersHid(modal: NgbModal): void {
  const found: Map<Element, string | null> | undefined = modal['_modalStack']?._ariaHiddenValues;
  found?.forEach((value, element) => value && found.delete(element));
}

/**
 * Calls `leave` as soon as the session ends or another user signs in. An event listener that comes
 * ahead of this one can call the returned function, to have that done first.
 */
function whenUserLeaves(leave: () => void): () => void {
  const auth = inject(AuthService);
  let wasSignedIn = false;
  let lastKey: string | undefined;
  // `userKey()` may still be the last user's while `withUser` loads the next one.
  const confirmedKey = (): string | undefined => {
    const key = auth.userKey();
    const isInToken = Object.values(auth.claims() ?? {}).some((id) => JSON.stringify(id) === key);
    return isInToken || auth.user() || auth.userStatus() === 'none' ? key : undefined;
  };
  const check = (event?: AuthEvent): void => {
    const key = confirmedKey();
    // If it cannot be told yet whose a login is, it counts as another user's.
    const isAnother = key && lastKey ? key !== lastKey : event?.type === 'signed-in';
    const hasLeft = wasSignedIn && (isAnother || !auth.isAuthenticated());
    wasSignedIn = auth.isAuthenticated();
    if (hasLeft || key) lastKey = key;
    if (hasLeft) untracked(leave);
  };
  check();
  // The event comes before anything can be sent. The effect sees a user who is known only later.
  auth.events$.subscribe(check);
  effect(() => check());
  return () => {
    if (wasSignedIn) untracked(check);
  };
}
