import { activate } from '../../core/active-session';
import type { Environment } from '../../core/environment';
import type { Failure } from '../../core/failure';
import { requestTokens } from '../../core/flows/request-tokens';
import type { Issued } from '../../core/tokens/deadlines';
import { firstRecord, givenTokens } from '../../core/tokens/records-from-tokens';
import type { UserQuestion } from '../../core/user-source';

export interface Somebody {
  readonly kind: 'somebody';
  readonly issued: Issued;
  readonly userId?: string;
}

/** Who the browser's cookie belongs to. With `issued`, a session can begin even if they are unknown. */
export type Finding =
  | Somebody
  | { readonly kind: 'nobody' }
  | ({ readonly kind: 'failed'; readonly issued?: Issued } & Failure);

/** Asks the server with the cookie alone, whatever is stored. The caller holds the lock. */
export async function whoIsThere(env: Environment, question?: UserQuestion): Promise<Finding> {
  if (question && env.mode.inCookies === 'everything') {
    const finding = await identify(env, question, givenTokens(env, {}));
    if (finding.kind === 'somebody') return finding;
    if (finding.kind === 'failed') return { ...finding, issued: undefined };
    // The short-lived cookie may have expired while the refresh cookie is still good.
  }
  if (!env.endpoints.refresh) return { kind: 'nobody' };
  const result = await requestTokens(env, 'refresh', { accessToken: '' });
  if ('error' in result) {
    const isRefused = result.error.code === 'session-expired';
    return isRefused ? { kind: 'nobody' } : { ...result, kind: 'failed' };
  }
  return question ? identify(env, question, result) : { kind: 'somebody', issued: result };
}

async function identify(
  env: Environment,
  question: UserQuestion,
  issued: Issued,
): Promise<Finding> {
  const record = firstRecord(env.backend, issued, 0);
  const answer = await question.ask(activate(env, record));
  if (answer.kind === 'nobody') return answer;
  if (answer.kind === 'failed') return { ...answer, issued };
  const { user } = answer;
  return { kind: 'somebody', issued: { ...issued, user }, userId: question.idOf(record, user) };
}
