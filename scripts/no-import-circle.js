import { existsSync, readFileSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import ts from 'typescript';

/** The files that `file` imports from by a relative path, types included. */
function importsOf(file) {
  return ts
    .preProcessFile(readFileSync(file, 'utf8'))
    .importedFiles.map(({ fileName }) => targetOf(file, fileName))
    .filter(Boolean);
}

function targetOf(file, specifier) {
  const target = resolve(dirname(file), `${specifier}.ts`);
  return specifier.startsWith('.') && existsSync(target) ? target : undefined;
}

/** A chain of imports that leads from `file` to `goal`, if there is one. */
function chainTo(goal, file, seen) {
  if (file === goal) return [file];
  if (seen.has(file)) return undefined;
  seen.add(file);
  for (const next of importsOf(file)) {
    const rest = chainTo(goal, next, seen);
    if (rest) return [file, ...rest];
  }
  return undefined;
}

/** An ESLint rule. That of eslint-plugin-import passes over imports of types. */
export const noImportCircle = {
  meta: { type: 'problem', messages: { circle: 'This import leads back here: {{chain}}.' } },
  create(context) {
    const seen = new Set();
    const check = (node) => {
      const target = node.source && targetOf(context.physicalFilename, node.source.value);
      const chain = target && chainTo(context.physicalFilename, target, seen);
      if (!chain) return;
      const data = { chain: chain.map((file) => basename(file)).join(' → ') };
      context.report({ node, messageId: 'circle', data });
    };
    return { ImportDeclaration: check, ExportNamedDeclaration: check, ExportAllDeclaration: check };
  },
};
