import { HttpClient } from '@angular/common/http';
import { Component, inject, signal } from '@angular/core';
import {
  startAuthentication,
  startRegistration,
  type PublicKeyCredentialCreationOptionsJSON as CreationOptions,
  type PublicKeyCredentialRequestOptionsJSON as RequestOptions,
} from '@simplewebauthn/browser';
import { AuthService } from 'ngx-jwt-session';
import { firstValueFrom } from 'rxjs';

@Component({
  selector: 'app-passkey',
  template: `
    @if (auth.isAuthenticated()) {
      <button (click)="add()">Add a passkey</button>
    } @else {
      <button (click)="signIn()">Sign in with a passkey</button>
    }
    <p role="status">{{ message() }}</p>
  `,
})
export class Passkey {
  private readonly http = inject(HttpClient);
  protected readonly auth = inject(AuthService);
  protected readonly message = signal('');

  protected async add(): Promise<void> {
    try {
      const optionsJSON = await this.post<CreationOptions>('/api/passkeys/options');
      await this.post('/api/passkeys', await startRegistration({ optionsJSON }));
      this.message.set('The passkey was added.');
    } catch {
      this.message.set('No passkey was added.');
    }
  }

  protected async signIn(): Promise<void> {
    try {
      const optionsJSON = await this.post<RequestOptions>('/api/login/passkey/options');
      const proof = await startAuthentication({ optionsJSON });
      await this.auth.login(proof, { url: '/api/login/passkey' });
      await this.auth.resumeNavigation();
    } catch {
      this.message.set('The passkey did not sign you in.');
    }
  }

  private post<Reply>(url: string, body: object = {}): Promise<Reply> {
    return firstValueFrom(this.http.post<Reply>(url, body));
  }
}
