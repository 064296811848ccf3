import type { Request } from 'express';
import { HttpError } from './http-error.ts';

const LONGEST_TEXT = 320;

/** The arguments of `sign_in` and `sign_up`, which check the password's length themselves. */
export function credentials(
  request: Request,
): [email: string, password: string, remember: boolean] {
  const remember = field(request, 'remember') ?? false;
  if (typeof remember !== 'boolean') throw new HttpError(400, 'remember must be true or false.');
  const email = text(request, 'email');
  const password = field(request, 'password');
  if (isText(password)) return [email, password, remember];
  throw new HttpError(400, 'Send JSON in which password is text, not empty and without a NUL.');
}

export function text(request: Request, name: string): string {
  const value = field(request, name);
  if (isText(value) && value.length <= LONGEST_TEXT) return value;
  throw new HttpError(
    400,
    `Send JSON in which ${name} is text of 1 to ${LONGEST_TEXT} characters.`,
  );
}

function field(request: Request, name: string): unknown {
  return (request.body as Record<string, unknown> | undefined)?.[name];
}

/** PostgreSQL cannot hold a NUL. */
function isText(value: unknown): value is string {
  return typeof value === 'string' && value !== '' && !value.includes('\0');
}
