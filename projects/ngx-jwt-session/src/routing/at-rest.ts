import {
  EventType,
  NavigationCancellationCode,
  type Event,
  type RouterEvent,
} from '@angular/router';

/** Whether the event ends a navigation, and no redirect follows. */
export function isAtRest(event: Event): event is Event & RouterEvent {
  return event.type === EventType.NavigationCancel
    ? event.code !== NavigationCancellationCode.Redirect
    : [EventType.NavigationEnd, EventType.NavigationError, EventType.NavigationSkipped].includes(
        event.type,
      );
}
