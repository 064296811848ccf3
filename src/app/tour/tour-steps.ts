import { HttpClient } from '@angular/common/http';
import { inject, Injectable } from '@angular/core';
import { Router } from '@angular/router';
import { AuthService } from 'ngx-jwt-session';
import { filter, firstValueFrom, map, of, retry, timeout } from 'rxjs';
import { UnsavedNote } from '../notes/unsaved-note';
import { RefreshLine } from './refresh-line';

const BURST = 50;

/** Four ways to make the library's life hard. Each resolves with one line on what happened. */
@Injectable({ providedIn: 'root' })
export class TourSteps {
  private readonly unsaved = inject(UnsavedNote);
  private readonly auth = inject(AuthService);
  private readonly http = inject(HttpClient);
  private readonly router = inject(Router);
  private readonly line = inject(RefreshLine);

  async expireUnderLoad(): Promise<string> {
    await this.tellServer('void-access-token');
    const sentBefore = this.line.sent;
    const results = await Promise.all(Array.from({ length: BURST }, () => this.request()));
    const refreshes = this.line.sent - sentBefore;
    return `${results.filter(Boolean).length} of ${BURST} succeeded, with ${refreshes} refresh${refreshes === 1 ? '' : 'es'}.`;
  }

  openSecondTab(): Promise<string> {
    window.open('/notes', '_blank', 'noopener');
    // A new tab has no access token. It refreshes, and passes the new one on to this tab.
    const news = this.auth.events$.pipe(
      filter(({ type }) => type === 'refreshed'),
      map(() => 'It is signed in, and has shared its new token with this tab.'),
      timeout({ first: 10_000, with: () => of('No tab was heard of. Is it blocked as a pop-up?') }),
    );
    return firstValueFrom(news);
  }

  async cutNetwork(): Promise<string> {
    await this.tellServer('void-access-token');
    this.line.isCut = true;
    const hasWorked = await this.request();
    this.line.isCut = false;
    const status = this.auth.status().replace('-', ' ');
    await firstValueFrom(this.http.get('/api/profile').pipe(retry({ count: 5, delay: 1000 })));
    return `The request ${hasWorked ? 'worked' : 'failed'}, and you stayed ${status}. The next one worked.`;
  }

  async revoke(): Promise<string> {
    await this.router.navigateByUrl('/notes');
    await this.tellServer('revoke');
    if (!this.unsaved.text()) this.unsaved.write('Half a thought');
    return (await this.request())
      ? 'You signed in again. The draft stayed, and the waiting request went.'
      : 'The session ended, and the waiting request was not sent.';
  }

  private request(): Promise<boolean> {
    return firstValueFrom(this.http.get('/api/profile')).then(
      () => true,
      () => false,
    );
  }

  private tellServer(sabotage: 'void-access-token' | 'revoke'): Promise<unknown> {
    return firstValueFrom(this.http.post(`/api/session/${sabotage}`, null));
  }
}
