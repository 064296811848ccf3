import type { Runtime } from '../../runtime/runtime';

/** Not `scroll`, which scripts cause too. */
const PASSING = ['pointermove', 'mousemove', 'pointerdown', 'touchmove', 'wheel'];
/** Not `input`, which the browser vouches for even when a script has clicked a checkbox. */
const DELIBERATE = ['click', 'keydown', 'beforeinput'];
/** A frame may have appeared, or be about to get input. */
const FRAME_HINTS = ['load', 'pointerover', 'blur'];

/**
 * Tells of a person's input in the page and in its frames of the same origin, such as a rich-text
 * editor. It listens outside the zone, so input causes no change detection.
 */
export function onHumanInput(
  { outside, destroyed: signal }: Runtime,
  listener: (isDeliberate: boolean) => void,
): void {
  const options = { capture: true, passive: true, signal };
  const onInput = ({ isTrusted, type }: Event): void => {
    if (isTrusted) listener(DELIBERATE.includes(type));
  };

  // An editor may rewrite its frame, which drops the listeners. Adding them twice does nothing.
  const listenTo = (page: Document | null | undefined): void => {
    const view = page?.defaultView;
    if (!view) return;
    for (const type of [...PASSING, ...DELIBERATE]) view.addEventListener(type, onInput, options);
    for (const type of FRAME_HINTS) {
      // The `load` of a frame gets no further than the document.
      (type === 'load' ? page : view).addEventListener(type, onFrameHint, options);
    }
    page.querySelectorAll('iframe').forEach(listenToFrame);
  };
  const listenToFrame = (target: unknown): void =>
    listenTo((target as Partial<HTMLIFrameElement> | null)?.contentDocument);
  const onFrameHint = (event: Event): void =>
    outside(() => {
      const [target] = event.composedPath();
      // A window loses the focus to a frame, which is not yet known to have it.
      if (target === event.currentTarget) listenTo(document);
      else listenToFrame(target);
    });

  outside(() => listenTo(document));
}
