import * as fc from 'fast-check';
import { microtasks } from './world';

Object.assign(globalThis, { ngDevMode: true });

/** For each action, how often it is chosen and what it does with a random number below 30. */
export type Actions<Scene> = Record<
  string,
  readonly [number, (scene: Scene, n: number) => unknown]
>;

export type Story = [action: string, n: number][];

/** A run is short and repeatable, unless `MODEL_RUNS` asks for a longer one with a new seed. */
export function runOptions(defaultRuns: number) {
  const { MODEL_RUNS, MODEL_SEED = MODEL_RUNS ? Date.now() : 1 } = process.env;
  return { numRuns: Number(MODEL_RUNS ?? defaultRuns), seed: Number(MODEL_SEED) };
}

export function storiesOf<Scene>(actions: Actions<Scene>, maxLength: number): fc.Arbitrary<Story> {
  const action = fc.oneof(
    ...Object.entries(actions).map(([name, [weight]]) => ({
      weight,
      arbitrary: fc.constant(name),
    })),
  );
  return fc.array(fc.tuple(action, fc.nat(29)), { maxLength, size: 'max' });
}

/** Reads a story like 'login 1, step 0'. */
export function parseStory(text: string): Story {
  return text.split(', ').map((act) => [act.split(' ')[0], Number(act.split(' ')[1])]);
}

export async function play<Scene extends { start(): Promise<void>; finish(): Promise<void> }>(
  scene: Scene,
  actions: Actions<Scene>,
  story: Story,
) {
  await scene.start();
  for (const [name, n] of story) {
    await actions[name][1](scene, n);
    await microtasks();
  }
  await scene.finish();
}
