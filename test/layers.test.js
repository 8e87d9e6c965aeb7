import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ESLint } from 'eslint';
import { globSync } from 'tinyglobby';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { programOf } from './released/api.js';
import { ROOT } from './support/cli.js';

const eslint = new ESLint({ cwd: ROOT });
const UPWARD = 'import-x/no-restricted-paths';

test.each([
  ['src/plan/plan.ts', "export * from '../../matcher/filler.js';", UPWARD],
  ['src/histogram/manifest.ts', "export type * from '../workload/workload.js';", UPWARD],
  ['profilers/profile.ts', "export const load = () => import('../backends/spark/index.js');", UPWARD],
  ['backends/mysql/client.ts', "export * from '../postgres/client.js';", UPWARD],
  ['verifier/verify.ts', "export * from '../matcher/filler.js';", UPWARD],
  ['matcher/match.ts', "export * from '../verifier/compare.js';", UPWARD],
  ['src/plan/expr.ts', "export * from './draw.js';", 'import-x/no-cycle'],
  ['matcher/match.ts', "export const is = (system: string) => system === 'mysql';", 'no-restricted-syntax'],
])('the linter stops %s from saying %s', async (filePath, code, rule) => {
  const [{ messages }] = await eslint.lintText(`${code}\n`, { filePath });
  expect(messages.map(({ ruleId }) => ruleId)).toContain(rule);
});

// The linter's rule against cycles passes over type imports.
test('no file imports itself through others, even by types alone', () => {
  const files = globSync('**/*.ts', { cwd: ROOT, absolute: true, ignore: ['node_modules', 'dist', 'test'] });
  const importsOf = (file) =>
    ts
      .preProcessFile(readFileSync(file, 'utf8'))
      .importedFiles.filter(({ fileName }) => fileName.startsWith('.'))
      .map(({ fileName }) => join(dirname(file), fileName.replace(/\.js$/, '.ts')));
  const [done, cycles] = [new Set(), []];
  function visit(file, path) {
    if (path.includes(file)) cycles.push([...path.slice(path.indexOf(file)), file]);
    else if (!done.has(file)) for (const next of importsOf(file)) visit(next, [...path, file]);
    done.add(file);
  }
  for (const file of files) visit(file, []);
  expect([done.size, cycles]).toEqual([files.length, []]);
});

test('the compiler fails if a backend is missing from the registry', () => {
  const registry = join(ROOT, 'backends/registry.ts');
  const errors = (change) => {
    const program = programOf(ROOT, [registry], change);
    return program
      .getSemanticDiagnostics(program.getSourceFile(registry))
      .map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, ' '));
  };
  expect(errors()).toEqual([]);
  expect(errors({ file: 'backends/registry.ts', from: '  kafka,\n', to: '' })).toEqual([
    expect.stringContaining("Property 'kafka' is missing"),
  ]);
});
