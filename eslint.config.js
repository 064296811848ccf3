import js from '@eslint/js';
import angular from 'angular-eslint';
import { defineConfig, globalIgnores } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';
import { noForeignAssignment } from './scripts/no-foreign-assignment.js';
import { noImportCircle } from './scripts/no-import-circle.js';

const LIBRARY = 'projects/ngx-jwt-session';
const TESTS = ['**/*.{spec,test}.ts', '**/test/**', `${LIBRARY}/model/**`, 'e2e/**', 'checks/**'];

/** The library's folders. One may import only from the layers before its own. */
const LAYERS = [
  ['core'],
  ['modes'],
  ['platform', 'backends'],
  ['runtime'],
  ['diagnostics'],
  ['http', 'routing'],
  ['graphql', 'features', 'fetch'],
  ['setup', 'testing'],
];

function importsPointDown(folder, depth) {
  const barred = LAYERS.slice(depth)
    .flat()
    .filter((other) => other !== folder);
  const message = 'Imports point toward the core.';
  const patterns = [{ regex: `^(\\.\\./)+(${barred.join('|')})/`, message }];
  // The core runs without Angular, but its plugins may name Angular's types.
  if (!depth) patterns.push({ regex: '^@angular/', allowTypeImports: true, message });
  return {
    files: [`${LIBRARY}/src/${folder}/**/*.ts`],
    ignores: TESTS,
    rules: { 'no-restricted-imports': ['error', { patterns }] },
  };
}

export default defineConfig(
  globalIgnores(['dist', '.angular', '.cache', 'test-results']),
  {
    files: ['**/*.js'],
    extends: [js.configs.recommended],
    languageOptions: { globals: globals.node },
  },
  {
    files: ['**/*.ts'],
    extends: [js.configs.recommended, ts.configs.recommended, angular.configs.tsRecommended],
    processor: angular.processInlineTemplates,
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }],
      curly: ['error', 'multi-line'],
      // The patterns that turn control characters down have to name them.
      'no-control-regex': 'off',
    },
  },
  LAYERS.flatMap((layer, depth) => layer.map((folder) => importsPointDown(folder, depth))),
  {
    files: [`${LIBRARY}/src/**/*.ts`],
    ignores: TESTS,
    languageOptions: { parserOptions: { project: `${LIBRARY}/tsconfig.lib.json` } },
    plugins: {
      local: {
        rules: { 'no-import-circle': noImportCircle, 'no-foreign-assignment': noForeignAssignment },
      },
    },
    rules: { 'local/no-import-circle': 'error', 'local/no-foreign-assignment': 'error' },
  },
  {
    files: TESTS,
    rules: {
      '@typescript-eslint/explicit-function-return-type': 'off',
      '@typescript-eslint/no-explicit-any': 'off',
      '@angular-eslint/prefer-on-push-component-change-detection': 'off',
      'no-empty-pattern': 'off',
    },
  },
  {
    files: ['**/*.html'],
    extends: [angular.configs.templateRecommended, angular.configs.templateAccessibility],
  },
);
