import js from '@eslint/js';
import { createNodeResolver, importX } from 'eslint-plugin-import-x';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** Imports point down this list only. */
const LAYERS = [
  'cli',
  'index.ts',
  'streamer',
  'profilers',
  'matcher',
  'generator',
  'verifier',
  'scripts',
  'src',
];

const zones = [
  ...LAYERS.slice(1).map((target, index) => ({
    target,
    from: LAYERS.slice(0, index + 1),
    message: 'Imports point down the layers in docs/architecture.md.',
  })),
  { target: 'matcher', from: 'verifier', message: 'The verifier shares no logic with the matcher.' },
  {
    target: 'cli',
    from: ['streamer', 'profilers', 'matcher', 'generator', 'verifier', 'scripts'],
    message: 'The CLI calls the public API.',
  },
];

export default defineConfig(
  { ignores: ['dist', 'bench/.data', 'test/tools', 'test/released/api.d.ts'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['**/*.ts'],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    plugins: { 'import-x': importX },
    settings: {
      'import-x/extensions': ['.ts'],
      'import-x/parsers': { '@typescript-eslint/parser': ['.ts'] },
      'import-x/resolver-next': [createNodeResolver({ extensionAlias: { '.js': ['.ts', '.js'] } })],
    },
    rules: {
      'import-x/no-restricted-paths': ['error', { basePath: import.meta.dirname, zones }],
      'import-x/no-cycle': ['error', { ignoreExternal: true }],
      'no-console': 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/switch-exhaustiveness-check': [
        'error',
        { considerDefaultExhaustiveForUnions: true },
      ],
      // SQL is built from numbers and from the operands of typed calls.
      '@typescript-eslint/restrict-template-expressions': [
        'error',
        { allowNumber: true, allowBoolean: true, allowNullish: true },
      ],
      '@typescript-eslint/no-confusing-void-expression': [
        'error',
        { ignoreArrowShorthand: true, ignoreVoidReturningFunctions: true },
      ],
    },
  },
  {
    files: ['**/*.ts'],
    ignores: ['cli/**'],
    rules: {
      'no-restricted-properties': [
        'error',
        ...['exit', 'exitCode', 'stderr'].map((property) => ({
          object: 'process',
          property,
          message: 'Only cli/ prints or exits.',
        })),
      ],
    },
  },
);
