import { EventType, NavigationCancellationCode, type Event } from '@angular/router';

/** Whether the event ends a navigation, and no redirect follows. */
export function isAtRest(event: Event): boolean {
  return event.type === EventType.NavigationCancel
    ? event.code !== NavigationCancellationCode.Redirect
    : [EventType.NavigationEnd, EventType.NavigationError, EventType.NavigationSkipped].includes(
        event.type,
      );
}
