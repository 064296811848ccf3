import type { ErrorRequestHandler } from 'express';

export class HttpError extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

/** The errors that the functions of `auth.sql` raise on purpose. */
const STATUS_BY_SQL_CODE = new Map<string | undefined, number>([
  ['IN400', 400],
  ['RL429', 429],
]);

/** Answers every error as `{ message }`. Only the client's own mistakes are explained. */
export const answerError: ErrorRequestHandler = (thrown, _request, response, next) => {
  const error = thrown as Error & { status?: number; code?: string; type?: string };
  if (response.headersSent) return next(error);
  const status = STATUS_BY_SQL_CODE.get(error.code) ?? error.status ?? 500;
  if (status === 429) response.set('Retry-After', '60');
  if (status >= 500) console.error(error);
  // The parser's message quotes the body, which may hold a password.
  const reason =
    error.type === 'entity.parse.failed' ? 'The body is not a JSON object.' : error.message;
  response.status(status).json({ message: status < 500 ? reason : 'Something went wrong.' });
};
