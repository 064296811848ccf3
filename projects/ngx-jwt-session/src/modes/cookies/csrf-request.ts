import { isNoAnswer, isSuccess } from '../../core/flows/kinds-of-reply';
import { callServer } from '../../core/flows/server-calls';
import type { Session } from '../../core/session';
import { isUsableToken } from '../../core/tokens/clean';
import { dig } from '../../core/unknown-data';
import type { RequestCsrfToken } from './csrf';

/**
 * Gets `csrfUrl`, and looks for a token in the reply's header, its page, its JSON or its plain
 * text.
 */
export function csrfRequest(session: Session, url: string, csrfHeader: string): RequestCsrfToken {
  return async () => {
    // Rails has no page to give to a client that prefers JSON.
    const request = { method: 'GET', headers: { Accept: 'text/html, */*;q=0.8' } };
    const intercepted = await callServer(session, 'csrf', () => request, { url });
    const reply = intercepted.original ?? intercepted;
    if (isNoAnswer(reply) || reply.status >= 500) return undefined;
    const inPage = typeof reply.body === 'string' ? tokenInPage(reply.body) : undefined;
    const token = [
      reply.header(csrfHeader),
      inPage,
      ...[intercepted.body, reply.body].flatMap((body) => [
        dig(body, 'csrfToken'),
        dig(body, 'token'),
      ]),
      isSuccess(reply) && tokenInText(reply.body),
    ].find(isUsableToken);
    return { token, isInPage: !!inPage };
  };
}

/** A body that is one word, other than the `OK` that some servers send in place of nothing. */
function tokenInText(body: unknown): string | undefined {
  const text = typeof body === 'string' ? body.trim() : '';
  return /^[^\s<]+$/.test(text) && !/^ok$/i.test(text) ? text : undefined;
}

/** The content of `<meta name="csrf-token">`, whatever the order and quoting of its attributes. */
function tokenInPage(html: string): string | undefined {
  const tags = html.match(/<meta\s[^>]*>/gi) ?? [];
  const tag = tags.find((each) => /\sname\s*=\s*["']?csrf-token["'\s/>]/i.test(each));
  const content = tag?.match(/\scontent\s*=\s*["']?([^"'\s>]+)/i)?.[1];
  // Some template engines write the signs of Base64 as character references.
  return content?.replace(/&#(x?[\da-f]+);/gi, (_, code: string) =>
    String.fromCharCode(+`0${code}`),
  );
}
