import type { Observable } from 'rxjs';
import type { AuthRequest } from '../../core/backend';

type Loaded<User> = PromiseLike<User | null | undefined> | Observable<User | null | undefined>;

export interface UserOptions<User> {
  /** The URL that returns the signed-in user. It must be inside `apiUrls`. */
  readonly url?: string;
  /** The request to send there, if not a plain GET. With a body, it is a POST by default. */
  readonly request?: AuthRequest;
  /** Takes the user from the body of that reply. Default: the body is the user. */
  fromUrl?(body: unknown): User | null | undefined;
  /**
   * Receives the user from `url`, and returns them with more data, such as a menu. Without `url`, it
   * gets no argument and loads the user itself. It may call `inject`.
   */
  load?(...userFromUrl: User[]): Loaded<User>;
  /** Takes the user from the body of the login's reply, which saves the first request. */
  fromLogin?(body: unknown): User | null | undefined;
  /**
   * Takes the user from the body of each refresh's reply. If it returns undefined, the user stays.
   */
  fromRefresh?(body: unknown): User | null | undefined;
  /** Returns the user's roles as a list. A string is split at commas and spaces. */
  roles?(user: User): unknown;
  /** A value that identifies the user. It is compared in place of the id in the token. */
  id?(user: User): unknown;
  /** With cookies: checks at start-up for a session that the server started by itself. */
  readonly findSession?: boolean;
  /** Stores the whole user. A reload then shows them at once, while they are loaded again. */
  readonly staleWhileRevalidate?: boolean;
}
