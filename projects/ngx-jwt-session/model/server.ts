import { Observable } from 'rxjs';
import { testToken } from '../src/testing/test-token';
import { claimsOf } from '../src/core/tokens/claims';
import type { Page, World } from './world';

export const LIFETIME_MS = 60_000;

/** One login and all the tokens that follow from it. */
export interface Family {
  user: string;
  latest: number;
  /** The newest generation that reached a tab. Those before it are spent. */
  received: number;
  /** Its place among the logins, once a tab has shown it. Replies may cross on the way. */
  order?: number;
  isRevoked?: boolean;
  wasRefused?: boolean;
  wasToldOfLogout?: boolean;
}

/** A strict server, behind a network whose every leg is a step of the world. */
export class Server {
  families: Family[] = [];
  violations: string[] = [];
  voidedAt = 0;
  #serial = 0;
  #jar?: string;
  /** The access token that the browser would attach, where that is a cookie too. */
  accessCookie?: string;

  constructor(
    readonly world: World,
    readonly usesCookie: boolean,
  ) {}

  familyOf(accessToken?: string): Family | undefined {
    return this.families[claimsOf(accessToken)?.['family'] as number];
  }

  voidAccessTokens() {
    this.voidedAt = this.#serial;
  }

  send(page: Page, url: string, body: any) {
    return new Observable<any>((subscriber) => {
      const refreshToken = this.usesCookie ? this.#jar : body.refreshToken;
      const [index, generation] = refreshToken?.split('.').map(Number) ?? [];
      const family = this.families[index];
      if (url === 'refresh' && generation < family?.received) {
        this.violations.push(`The spent token ${refreshToken} was sent.`);
      }
      if (url === 'logout' && family) family.wasToldOfLogout = true;
      const deliver = (status, tokens?) => {
        if (subscriber.closed || !page.isOpen) return;
        if (tokens?.refreshToken) {
          this.familyOf(tokens.accessToken)!.received = Number(tokens.refreshToken.split('.')[1]);
          this.#jar = tokens.refreshToken;
          this.accessCookie = tokens.accessToken;
        }
        if (url === 'logout' && status === 200) this.#jar = this.accessCookie = undefined;
        subscriber.next({ status, body: tokens, header: () => null });
        subscriber.complete();
      };
      const arrive = () => {
        const [status, tokens] = this.#serve(url, body, family, generation);
        const run = () => deliver(status, tokens);
        this.world.steps.push({ lane: run, run, fail: () => deliver(0) });
      };
      this.world.steps.push({ lane: arrive, run: arrive, fail: () => deliver(503) });
    });
  }

  #serve(url, body, family: Family | undefined, generation: number): [number, object?] {
    if (url === 'login') {
      this.families.push({ user: body.user, latest: 0, received: 0 });
      return [200, this.#issue(this.families.at(-1)!)];
    }
    if (url === 'api') {
      const { exp, serial } = (claimsOf(body.token) ?? {}) as any;
      return [exp * 1000 > this.world.now && serial > this.voidedAt ? 200 : 401];
    }
    if (!family) return [401];
    family.isRevoked ||= url === 'logout' || generation !== family.latest;
    if (url === 'logout') return [200];
    family.wasRefused = family.isRevoked;
    return family.isRevoked ? [401] : [200, this.#issue(family)];
  }

  #issue(family: Family) {
    const index = this.families.indexOf(family);
    const exp = (this.world.now + LIFETIME_MS) / 1000;
    return {
      accessToken: testToken({ sub: family.user, family: index, exp, serial: ++this.#serial }),
      refreshToken: `${index}.${++family.latest}`,
    };
  }
}
