import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { BY_EMAIL } from '../projects/ngx-jwt-session/schematics/account-fields.ts';

const TEMPLATE = 'projects/ngx-jwt-session/schematics/files/login.ts.template';
const PAGE = join('docs', 'recipes', 'login.ts');
const OTHER_FORMS = [
  join('docs', 'recipes', 'sign-in-again.ts'),
  join('docs', 'recipes', 'ways-in', 'one-time-code-page.ts'),
];

/** From the form's first field to its submit button. */
const FIELDS = /^( +)<label>[^]*?<button type="submit".*\n/m;

/** The recipes that repeat the login form of `ng add`, each with the text that it should have. */
export function loginFormCopies(): Map<string, string> {
  const values: Record<string, string> = { ...BY_EMAIL, prefix: 'app' };
  const template = readFileSync(TEMPLATE, 'utf8');
  const page = template.replace(/<%= (\w+) %>/g, (_, name: string) => values[name]);
  return new Map([
    [PAGE, page],
    ...OTHER_FORMS.map((path): [string, string] => [path, withFieldsOf(page, path)]),
  ]);
}

function withFieldsOf(page: string, path: string): string {
  const form = readFileSync(path, 'utf8');
  const [original, copy] = [FIELDS.exec(page), FIELDS.exec(form)];
  if (!original || !copy) throw new Error(`${TEMPLATE} or ${path} has lost its form's fields.`);
  const [fields, indent] = original;
  return form.replace(FIELDS, () => fields.replace(new RegExp(`^${indent}`, 'gm'), copy[1]));
}
