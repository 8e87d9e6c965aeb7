import { readdirSync } from 'node:fs';
import js from '@eslint/js';
import { createNodeResolver, importX } from 'eslint-plugin-import-x';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** These backends build on those after them. Any other backend, such as a new one, imports from no other. */
const STACKED_BACKENDS = [
  'spark',
  'bigquery',
  'duckdb',
  'cloud-storage',
  'kafka',
  'delta',
  'files',
  'google-cloud',
];
const OTHER_BACKENDS = readdirSync(new URL('backends', import.meta.url)).filter(
  (name) => !name.endsWith('.ts') && !STACKED_BACKENDS.includes(name),
);
const COMMANDS = ['streamer', 'profilers', 'matcher', 'generator', 'verifier'];
const SHARED =
  'workload scale discovery sinks readers engines backend histogram avro duckdb dialect plan schema sql disk options errors';

/** Imports point down this list only, type imports too. docs/architecture.md says what each layer is for. */
const LAYERS = [
  'cli',
  'index.ts',
  'scripts',
  ...['registry.ts', ...STACKED_BACKENDS, ...OTHER_BACKENDS].map((name) => `backends/${name}`),
  ...COMMANDS,
  ...SHARED.split(' ').map((name) => `src/${name}`),
];

const unlayered = readdirSync(new URL('src', import.meta.url)).find(
  (name) => !LAYERS.includes(`src/${name}`),
);
if (unlayered) throw new Error(`Give src/${unlayered} its place among the layers in eslint.config.js.`);

const zones = [
  ...LAYERS.slice(1).map((target, index) => ({
    target,
    from: LAYERS.slice(0, index + 1),
    message: 'Imports point down the layers in docs/architecture.md.',
  })),
  ...OTHER_BACKENDS.map((name) => ({
    target: `backends/${name}`,
    from: 'backends',
    except: [`./${name}`],
    message: 'What two backends share belongs in src/.',
  })),
  { target: 'matcher', from: 'verifier', message: 'The verifier shares no logic with the matcher.' },
  { target: 'cli', from: [...COMMANDS, 'scripts', 'backends'], message: 'The CLI calls the public API.' },
];

const SYSTEM_NAME = `Literal[value=/^(${[...STACKED_BACKENDS, ...OTHER_BACKENDS].join('|')})$/]`;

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
    ignores: ['backends/**'],
    rules: {
      'no-restricted-syntax': [
        'error',
        {
          selector: `:matches(BinaryExpression, SwitchCase) > ${SYSTEM_NAME}`,
          message: "Ask the backend's entry for a trait or a method, and do not branch on its name.",
        },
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
