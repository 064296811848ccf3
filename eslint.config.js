import js from '@eslint/js';
import angular from 'angular-eslint';
import { defineConfig, globalIgnores } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';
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
  const regex = `^(\\.\\./)+(${barred.join('|')})/${depth ? '' : '|^@angular/'}`;
  const patterns = [{ regex, message: 'Imports point toward the core.' }];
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
    plugins: { local: { rules: { 'no-import-circle': noImportCircle } } },
    rules: { 'local/no-import-circle': 'error' },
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
