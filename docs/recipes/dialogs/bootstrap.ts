import { DOCUMENT, inject, provideAppInitializer } from '@angular/core';
// If Bootstrap is among the `scripts` of angular.json, take these from its global `bootstrap`.
import { Modal, Offcanvas } from 'bootstrap';
import { onUserLeaves } from 'ngx-jwt-session';

export const providers = [provideAppInitializer(closeModalsAndPanels)];

function closeModalsAndPanels(): void {
  const page = inject(DOCUMENT);
  // Bootstrap ignores `hide()` while a modal fades in.
  const opening = new WeakSet<EventTarget>();
  page.addEventListener('show.bs.modal', (event) => {
    if (!event.defaultPrevented) opening.add(event.target!);
  });
  page.addEventListener('shown.bs.modal', (event) => opening.delete(event.target!));

  onUserLeaves(() => {
    page.querySelectorAll('.offcanvas').forEach((panel) => Offcanvas.getInstance(panel)?.hide());
    page.querySelectorAll('.modal').forEach((modal) => {
      const hide = (): void => Modal.getInstance(modal)?.hide();
      if (opening.has(modal)) modal.addEventListener('shown.bs.modal', hide, { once: true });
      else hide();
    });
  });
}
