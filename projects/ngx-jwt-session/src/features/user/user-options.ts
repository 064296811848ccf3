import type { Observable } from 'rxjs';
import type { AuthRequest } from '../../core/backend';

type Loaded<User> = PromiseLike<User | null | undefined> | Observable<User | null | undefined>;

export interface UserOptions<User> {
  /** Where the library asks who is signed in. It must be inside `apiUrls`. */
  readonly url?: string;
  /** How it asks there, if not by a plain GET. One with a body is a POST by default. */
  readonly request?: AuthRequest;
  /** Takes the user from the body of that reply. Default: the body is the user. */
  fromUrl?(body: unknown): User | null | undefined;
  /**
   * Beside `url`: gets the user from there, and returns them with more, such as a menu. Alone: gets
   * no argument, and finds the user in any way. It runs in an injection context.
   */
  load?(...userFromUrl: User[]): Loaded<User>;
  /** Takes the user from the body of the login's reply, which saves the first request. */
  fromLogin?(body: unknown): User | null | undefined;
  /** Takes the user from the body of each refresh's reply. If it returns undefined, the user stays. */
  fromRefresh?(body: unknown): User | null | undefined;
  /** A list of roles, or one string that separates them by commas or spaces. */
  roles?(user: User): unknown;
  /** What tells one user from another. */
  id?(user: User): unknown;
  /** With cookies: ask the server at the start for a session that it began by itself. */
  readonly findSession?: boolean;
  /** Stores the whole user. A reload then shows them at once, while they are loaded again. */
  readonly staleWhileRevalidate?: boolean;
}
