import { Component, inject } from '@angular/core';
import { RouterLink, RouterLinkActive, RouterOutlet } from '@angular/router';
import { AuthService } from 'ngx-jwt-session';
import { IdleWarning } from './idle-warning/idle-warning';
import { SessionPanel } from './session-panel/session-panel';

@Component({
  selector: 'app-root',
  imports: [RouterLink, RouterLinkActive, RouterOutlet, IdleWarning, SessionPanel],
  templateUrl: './app.html',
  styleUrl: './app.css',
})
export class App {
  protected readonly auth = inject<AuthService<{ email: string }>>(AuthService);
}
