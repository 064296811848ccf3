import { Component, inject } from '@angular/core';
import { toSignal } from '@angular/core/rxjs-interop';
import { Apollo, gql } from 'apollo-angular';
import { explainError } from '../explain-error';

interface Accounts {
  readonly accounts: readonly { email: string; roles: string[]; sessions: number }[];
}

const ACCOUNTS = gql<Accounts, Record<string, never>>`
  query Accounts {
    accounts {
      email
      roles
      sessions
    }
  }
`;

@Component({
  selector: 'app-admin',
  template: `
    <h1>Admin</h1>
    <p class="muted">This page's code is loaded for admins only. The server checks the role too.</p>
    @if (result()?.loading) {
      <p class="muted" role="status">Loading…</p>
    } @else if (result()?.error; as error) {
      <p class="error" role="alert">{{ explainError(error) }}</p>
      <button type="button" (click)="tryAgain()">Try again</button>
    } @else {
      <table>
        <thead>
          <tr>
            <th>Account</th>
            <th>Roles</th>
            <th>Sessions</th>
          </tr>
        </thead>
        <tbody>
          @for (account of result()?.data?.accounts; track account.email) {
            <tr>
              <td>{{ account.email }}</td>
              <td>{{ account.roles?.join(', ') }}</td>
              <td>{{ account.sessions }}</td>
            </tr>
          }
        </tbody>
      </table>
    }
  `,
  styles: `
    table {
      width: 100%;
      border-collapse: collapse;
      text-align: left;
    }
    th:first-child {
      width: 55%;
    }
    td {
      padding: 0.6rem 0.5rem 0.6rem 0;
      border-top: 1px solid var(--line);
      overflow-wrap: anywhere;
    }
  `,
})
export class Admin {
  private readonly query = inject(Apollo).watchQuery({
    query: ACCOUNTS,
    fetchPolicy: 'network-only',
    notifyOnNetworkStatusChange: true,
  });
  protected readonly result = toSignal(this.query.valueChanges);
  protected readonly explainError = explainError;

  protected tryAgain(): void {
    // A failure shows in `result`.
    this.query.refetch().catch(() => undefined);
  }
}
