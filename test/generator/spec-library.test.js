import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { z } from 'zod';
import { generate, rows } from '../../index.ts';
import { ROOT, startNode } from '../support/cli.js';
import { expectBadInput, workspace } from '../support/files.js';
import { generated, oneTable } from '../support/specs.js';

test('batches are the rows that a file gets', async () => {
  const spec = oneTable(5000, { n: 'int', s: { type: 'string', nulls: 0.5 } });
  const batches = [];
  for await (const batch of rows({ spec, batchRows: 2100 })) batches.push(batch);
  expect(batches.map(({ length }) => length)).toEqual([2100, 2100, 800]);
  expect(batches.flat().map(Object.values)).toEqual(await (await generated(spec)).rows('FROM t'));
});

test('rows are made only as they are taken, and a signal ends them', async () => {
  let last = 0;
  const value = ({ row }) => (last = Math.max(last, row));
  const spec = oneTable(1e12, { n: { type: 'long', plugins: { value } } });
  const stop = new AbortController();
  const reading = async () => {
    for await (const batch of rows({ spec, signal: stop.signal }))
      if (batch[0].n > 0n) stop.abort(new Error('enough'));
  };
  await expect(reading()).rejects.toThrow('enough');
  expect(last).toBeLessThan(1e6);
});

test('plug-ins see where they stand, at each level', async () => {
  const made = await rows({
    spec: oneTable(6, {
      seeded: { type: 'int', plugins: { seed: ({ row }) => row * 2 } },
      gaps: { type: 'int', range: [1, 1], plugins: { null: ({ row }) => row >= 2 && row < 4 } },
      list: {
        plugins: { length: ({ row }) => row % 3 },
        items: {
          type: 'string',
          plugins: { value: ({ table, column, row, element }) => `${table}.${column} ${row} ${element}` },
        },
      },
      valued: { type: 'long', seeds: [4, 4], plugins: { value: ({ seed }) => seed * seed } },
    }),
  }).take(6);
  expect(made.map(({ seeded, gaps, list }) => [seeded, gaps, list.length])).toEqual([
    [0, 1, 0],
    [2, 1, 1],
    [4, null, 2],
    [6, null, 0],
    [8, 1, 1],
    [10, 1, 2],
  ]);
  expect(made[5]).toMatchObject({ list: ['t.list 5 0', 't.list 5 1'], valued: 16n });
});

test('a plug-in that throws is named with its row, and nothing is written', async () => {
  const at = workspace();
  const value = ({ row }) => (row === 4000 ? JSON.parse('{') : 1);
  await expectBadInput(
    generate({ spec: oneTable(5000, { n: { type: 'int', plugins: { value } } }), output: at('out/') }),
    /columns\.n\.plugins\.value.*row 4000/,
  );
  expect(at.list()).toEqual([]);
});

test('a program that used plug-ins in several shards ends by itself', async () => {
  const at = workspace();
  const program = `import { generate } from 'keytwin';
    const columns = { n: { type: 'int', plugins: { seed: ({ row }) => row } } };
    const { tables } = await generate({ spec: { tables: { t: { rows: 9000, columns } } }, output: process.argv[1], shards: 6 });
    console.log(tables[0].files.length);`;
  expect(await startNode(['--input-type=module', '-e', program, at('out/')]).done).toMatchObject({
    code: 0,
    stdout: '6\n',
  });
});

/** Each of its last lines compiles only if a row's type is as it says. */
const TYPED = `import { rows } from ${JSON.stringify(join(ROOT, 'dist/index.js'))};
type Same<A, B> = [A] extends [B] ? ([B] extends [A] ? true : false) : false;

const [row] = await rows({
  table: 'orders',
  spec: {
    tables: {
      users: { rows: 5, columns: { id: 'int' } },
      orders: {
        rows: 10,
        rowId: 'id',
        columns: {
          user: { references: 'users.id' },
          state: { values: ['open', 'paid'] },
          note: { type: 'string', nulls: 0.5 },
          lines: { items: { fields: { day: 'date' } } },
          hidden: { type: 'long', omit: true },
          r: { type: 'double', repeat: 2 },
        },
      },
    },
  },
}).take(1);

interface Order {
  id: bigint;
  user: number;
  state: 'open' | 'paid';
  note: string | null;
  lines: { day: Date }[];
  r_0: number;
  r_1: number;
}

export const hasTypes: Same<typeof row, Order> = true;
export const hasNames: Same<keyof typeof row, keyof Order> = true;
`;

test('the type of a row follows from its spec', () => {
  const path = workspace().write('typed.mts', TYPED);
  const options = {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    types: [],
    module: ts.ModuleKind.NodeNext,
    target: ts.ScriptTarget.ES2023,
  };
  const program = ts.createProgram([path], options);
  expect(
    program
      .getSemanticDiagnostics(program.getSourceFile(path))
      .map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, ' ')),
  ).toEqual([]);
});

test('the JSON Schema takes the examples, and refuses an unknown option', () => {
  const schema = z.fromJSONSchema(JSON.parse(readFileSync(join(ROOT, 'spec.schema.json'), 'utf8')));
  for (const path of [
    'examples/iot.yaml',
    'examples/nested-events.yaml',
    'examples/star.yaml',
    'test/fixtures/spec-v1/events.yaml',
  ])
    expect(schema.safeParse(parse(readFileSync(join(ROOT, path), 'utf8'))).error).toBeUndefined();
  expect(schema.safeParse(oneTable(1, { a: { tpye: 'int' } })).success).toBe(false);
});

test('the JSON Schema is that of the check', async () => {
  const { jsonSchema } = await import('../../generator/spec/zod-schema.ts');
  await expect(`${JSON.stringify(jsonSchema(), null, 2)}\n`).toMatchFileSnapshot('../../spec.schema.json');
});
