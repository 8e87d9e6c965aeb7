import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { globSync } from 'tinyglobby';
import ts from 'typescript';
import { expect, inject, test } from 'vitest';
import { generate, profile } from '../../index.ts';
import { flagsIn, strayFlags, strays } from '../support/advice.js';
import { keytwin, ROOT } from '../support/cli.js';
import { postgres, services } from '../support/databases.js';
import { expectBadInput, workspace } from '../support/files.js';

const FLAGS = inject('flags');

function textsIn(file) {
  const texts = [];
  const visit = (node) => {
    if (ts.isStringLiteral(node) || ts.isTemplateLiteralToken(node)) texts.push(node.text);
    ts.forEachChild(node, visit);
  };
  visit(ts.createSourceFile(file, readFileSync(join(ROOT, file), 'utf8'), ts.ScriptTarget.Latest));
  return texts;
}

test('every flag in a sentence of the source belongs to some command', () => {
  const known = new Set(Object.values(FLAGS).flat());
  const files = globSync('**/*.ts', {
    cwd: ROOT,
    ignore: ['node_modules', 'dist', 'test', 'verifier/report/browser'],
  });
  const mentions = files.flatMap((file) =>
    textsIn(file)
      .filter((text) => text.includes(' '))
      .flatMap((text) => flagsIn(text).map((flag) => ({ file, flag }))),
  );
  expect(mentions.length).toBeGreaterThan(300);
  expect(mentions.filter(({ flag }) => !known.has(flag))).toEqual([]);
});

test.each([
  ['generate', 'Give it a value with --filler.', 1],
  ['match', 'Give it a value with --filler.', 0],
  ['verify', 'It differs. Profile the source again with --keep-cols status.', 0],
  ['verify', 'Profile it again. Then give --keep-cols.', 1],
  ['bq-load-batches', 'Make the listing with gcloud storage ls --long.', 0],
])('from %s, "%s" has %i stray flags', (command, message, count) => {
  expect(strayFlags(FLAGS, command, message)).toHaveLength(count);
});

test('the errors of the library and of the CLI are checked in every test', async () => {
  const at = workspace();
  // The advice of a real message is right, so the stray flag comes from a path that the message quotes.
  const path = at('no --such-flag here.csv');
  await expectBadInput(profile({ source: path, output: at('hist/') }), /--such-flag/);
  await keytwin(['profile', path, '-o', at('hist/')]);
  expect(strays.splice(0)).toHaveLength(2);
});

test('generate advises another type in the schema for a column that an Avro schema cannot hold', async () => {
  const at = workspace({
    't.avsc': JSON.stringify({ type: 'record', name: 't', fields: [{ name: 'id', type: 'int' }] }),
  });
  const run = (type, first) =>
    generate({
      spec: { tables: { t: { rows: 3, columns: { id: { type, values: [first] } } } } },
      avroSchemaFile: at('t.avsc'),
      output: at('t.avro'),
    });
  await expectBadInput(run('bigint', 5e9), /cannot hold.*change the column's type in the schema or spec/);
  await run('int', 5);
});

test.skipIf(!services.postgres)('the advice of generate on keeping a type works', async () => {
  const table = 'CREATE TYPE pair AS (a int, b int); CREATE TABLE t (id int, p pair)';
  const [source, empty, prepared] = [await postgres(table), await postgres(), await postgres(table)];
  const options = { schemaFrom: source.url, numRecords: 3 };
  const { notices } = await generate({ ...options, output: empty.url });
  expect(notices.join('\n')).toMatch(/t\.p is created as text.*--hint 'p=\{ values: \[VALUE\] \}'/);
  await generate({ ...options, hints: { p: { values: ['(1,2)'], nulls: 0 } }, output: prepared.url });
  expect(await prepared.rows('SELECT DISTINCT (p).b FROM t')).toEqual([['2']]);
});
