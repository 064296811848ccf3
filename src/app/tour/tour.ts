import { Component, inject, signal } from '@angular/core';
import { explainError } from '../explain-error';
import { TourSteps } from './tour-steps';

interface Step {
  readonly title: string;
  readonly run: () => Promise<string>;
}

@Component({
  selector: 'app-tour',
  template: `
    <h3>Try to break it</h3>
    @for (step of steps; track step) {
      <button type="button" [attr.aria-disabled]="!!running()" (click)="take(step)">
        {{ $index + 1 }}. {{ step.title }}
      </button>
      <p class="muted" aria-live="polite">
        {{ running() === step ? 'Running…' : results().get(step) }}
      </p>
    }
  `,
  styles: `
    button {
      width: 100%;
      text-align: start;
    }
    p {
      margin: 0.25rem 0 0.5rem;
    }
  `,
})
export class Tour {
  private readonly tour = inject(TourSteps);
  protected readonly steps: Step[] = [
    { title: 'Expire the token under 50 requests', run: () => this.tour.expireUnderLoad() },
    { title: 'Open a second tab', run: () => this.tour.openSecondTab() },
    { title: 'Cut the network during a refresh', run: () => this.tour.cutNetwork() },
    { title: 'Revoke the session under a draft', run: () => this.tour.revoke() },
  ];
  protected readonly running = signal<Step | undefined>(undefined);
  protected readonly results = signal<ReadonlyMap<Step, string>>(new Map());

  protected async take(step: Step): Promise<void> {
    if (this.running()) return;
    this.running.set(step);
    const result = await step.run().catch(explainError);
    this.results.update((results) => new Map(results).set(step, result));
    this.running.set(undefined);
  }
}
