import type { Page } from '../world';
import type { Grant } from './site';

const ANSWERS_IN_A_ROW = 3;
const OVER_MS = 300_000;

/** The 404s that pages have got from the user's URL, and what those can explain. */
export class OddAnswers {
  #refused = new Set<Grant | undefined>();
  /** When each has come, since the server last named a user. */
  #times: number[] = [];
  /** For a page whose last answer was one: the grant that it had asked about. */
  #lastAskedAbout = new Map<Page, Grant | undefined>();

  note(page: Page, status: number, grant: Grant | undefined) {
    const { now } = page.world;
    if (status === 200) this.#times = [];
    if (status !== 404) return void this.#lastAskedAbout.delete(page);
    this.#lastAskedAbout.set(page, grant);
    this.#times.push(now);
    if (this.#times.length >= ANSWERS_IN_A_ROW && now - this.#times[0] >= OVER_MS) {
      this.#refused.add(grant);
    }
  }

  /** Whether three in a row, over five minutes, have counted as a refusal of `grant`. */
  haveRefused(grant: Grant) {
    return this.#refused.has(grant);
  }

  /** Whether `page` has just asked whose `grant` is, and has not been told. */
  haveHidden(grant: Grant, page: Page) {
    return this.#lastAskedAbout.get(page) === grant;
  }
}
