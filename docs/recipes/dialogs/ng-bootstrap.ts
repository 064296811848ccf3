import { inject, provideAppInitializer } from '@angular/core';
import {
  NgbModal,
  NgbOffcanvas,
  NgbModalRef,
  type NgbOffcanvasRef,
} from '@ng-bootstrap/ng-bootstrap';
import { onUserLeaves } from 'ngx-jwt-session';

export const providers = [provideAppInitializer(closeModalsAndPanels)];

function closeModalsAndPanels(): void {
  const open = new Set<NgbModalRef | NgbOffcanvasRef>();
  const modal = inject(NgbModal);
  const add = (ref: NgbModalRef | NgbOffcanvasRef | undefined): void => {
    if (!ref || open.has(ref)) return;
    open.add(ref);
    const forget = (): boolean => open.delete(ref);
    ref.result.then(forget, forget);
  };
  modal.activeInstances.subscribe((refs) => add(refs.at(-1)));
  inject(NgbOffcanvas).activeInstance.subscribe(add);
  onUserLeaves(() => {
    for (const ref of [...open].reverse()) {
      forgetWhatOthersHid(modal);
      dismissAtOnce(ref);
    }
  });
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
