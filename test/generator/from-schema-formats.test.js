import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, inject, test } from 'vitest';
import { generate } from '../../index.ts';
import { withFastavro } from '../support/avro.js';
import { keytwin } from '../support/cli.js';
import { cloud, cloudTest } from '../support/cloud.js';
import { expectBadInput, workspace } from '../support/files.js';
import { EVERY_TYPE } from '../support/generated.js';
import { PYTHON } from '../support/tools.js';

const { data } = inject('services');

// Text is read as the type that pyarrow found. Parquet's own interval is months, days and milliseconds.
const COMPARE = `
import pyarrow.parquet, re, struct
def same(a, b, where):
    if isinstance(a, dict):
        assert list(a) == list(b), where
        return sum(same(a[key], b[key], where + '.' + key) for key in a)
    if isinstance(a, list):
        assert len(a) == len(b) <= 3, where
        return sum(same(x, y, where) for x, y in zip(a, b))
    if a is not None and where.endswith('a_interval'):
        a = 'PT%dS' % (struct.unpack('<3I', a)[1] * 86400 + struct.unpack('<3I', a)[2] // 1000)
    elif a is not None and where.endswith('a_json'):
        a, b = json.loads(a), json.loads(b) if isinstance(b, str) else b
    elif isinstance(b, str) and isinstance(a, bytes): b = base64.b64decode(b)
    elif isinstance(b, str) and hasattr(a, 'fromisoformat'): b = type(a).fromisoformat(re.sub(r'\\+00$', '+00:00', b))
    elif isinstance(a, float): b = float(b)
    assert a == b, (where, a, b)
    return int(a is not None)
found = []
for stem in sys.argv[1:]:
    rows = pyarrow.parquet.read_table(stem + '.parquet').to_pylist()
    avro = list(fastavro.reader(open(stem + '.avro', 'rb')))
    lines = [json.loads(line, parse_float=decimal.Decimal) for line in open(stem + '.jsonl')]
    counts = [sum(same(a, b, '') for a, b in zip(rows, other)) for other in (avro, lines)]
    found.append({'rows': [len(rows), len(avro), len(lines)], 'columns': list(rows[0]), 'values': min(counts)})
print(json.dumps(found))`;

async function expectSameInEveryFormat(schemaFiles) {
  const at = workspace();
  for (const [index, schemaFile] of schemaFiles.entries())
    for (const format of ['parquet', 'avro', 'jsonl'])
      await generate({
        schemaFile,
        numRecords: 100,
        pNull: 0.2,
        maxDate: '2024-12-31',
        threads: 1,
        output: at(`${index}.${format}`),
      });
  const found = await withFastavro(COMPARE, ...schemaFiles.map((_, index) => at(String(index))));
  for (const [index, file] of schemaFiles.entries()) {
    const schema = JSON.parse(readFileSync(file, 'utf8'));
    const columns = (schema.fields ?? schema).map(({ name }) => name);
    expect(found[index]).toMatchObject({ rows: [100, 100, 100], columns });
    expect(found[index].values).toBeGreaterThan(70 * columns.length);
  }
}

describe.skipIf(!existsSync(PYTHON))(
  'pyarrow and fastavro read the same values from Parquet, Avro and JSON Lines',
  () => {
    test('of every BigQuery type, at any depth', () =>
      expectSameInEveryFormat([workspace().write('types.json', JSON.stringify(EVERY_TYPE))]));

    test.skipIf(!data)('of the public schemas', async () => {
      const folder = join(data, 'bigquery-schemas');
      const files = readdirSync(folder).filter((name) => /\.(json|avsc)$/.test(name));
      expect(files).toHaveLength(5);
      await expectSameInEveryFormat(files.map((name) => join(folder, name)));
    });
  },
);

cloudTest('every BigQuery type loads into a table, and that table gives its schema back', async () => {
  const bq = await cloud();
  const fields = EVERY_TYPE.slice(0, -1);
  const schemaFile = workspace().write('types.json', JSON.stringify({ fields }));
  const options = { numRecords: 20, minDate: '2020-01-01', maxDate: '2020-12-31', ...bq.options };
  await generate({ schemaFile, outputBqTable: bq.path('first'), ...options });
  await generate({ inputTable: bq.path('first'), outputBqTable: bq.path('second'), ...options });
  expect((await bq.metadata('second')).schema).toEqual((await bq.metadata('first')).schema);
  expect((await bq.metadata('second')).schema.fields.map(({ name }) => name)).toEqual(
    fields.map(({ name }) => name),
  );
  expect(
    await bq.count("{second} WHERE a_date BETWEEN '2020-01-01' AND '2020-12-31' AND a_bignumeric > 0"),
  ).toBe(20);
});

const SALES = [
  { name: 'lo_order_key', type: 'STRING', mode: 'REQUIRED', description: 'VARCHAR(36)' },
  { name: 'lo_linenumber', type: 'INTEGER' },
  { name: 'lo_cust_key', type: 'STRING', mode: 'REQUIRED' },
  { name: 'lo_orderdate', type: 'DATE' },
  { name: 'lo_revenue', type: 'FLOAT' },
];
const avroOf = (fields) =>
  JSON.stringify({
    type: 'record',
    name: 'Root',
    fields: Object.entries(fields).map(([name, type]) => ({ name, type })),
  });

cloudTest("Google's command lines run as they are", async () => {
  const bq = await cloud();
  const bucket = await bq.bucket({ 'sales.json': JSON.stringify({ fields: SALES }) });
  const at = workspace({
    'customer.json': JSON.stringify([
      { name: 'c_key', type: 'STRING' },
      { name: 'c_name', type: 'STRING' },
    ]),
    'sales.avsc': avroOf({ lo_order_key: ['null', 'string'], lo_orderdate: ['null', 'string'] }),
  });
  const storage = bq.standIn ? ['--storage-endpoint', inject('services').storage] : [];
  async function run(line) {
    const { code, stderr } = await keytwin(
      ['generate', ...line.trim().split(/\s+/), ...bq.flags, ...storage],
      { cwd: at() },
    );
    expect([code, stderr.match(/^error.*/m)?.[0]]).toEqual([0, undefined]);
    return stderr;
  }
  const notices = await run(`--schema_file=${bucket('sales.json')} --num_records=200 --p_null=0.2 --n_keys=40
    --key_skew_distribution=None --primary_key_cols=lo_order_key,lo_linenumber --min_date=1970-01-01 --max_date=2010-01-01
    --max_int=1000 --max_float=500 --float_precision=1 --strictly_pos=True --write_disp=WRITE_APPEND
    --output_bq_table=${bq.project}:${bq.dataset}.sales --gcs_output_prefix=${bucket('out/sales')} --write_to_parquet
    --setup_file=./setup.py --worker_machine_type=n1-highcpu-32 --runner=DataflowRunner --staging_location=${bucket('test')}
    --temp_location=${bucket('temp')} --save_main_session --region=us-east1 --subnetwork=s --network=n --no_use_public_ips`);
  expect(notices.match(/Dataflow/g)).toHaveLength(1);
  expect(
    await bq.rows(`SELECT COUNT(DISTINCT CONCAT(lo_order_key, '/', CAST(lo_linenumber AS STRING))), COUNT(DISTINCT lo_cust_key),
      MAX(lo_orderdate) <= '2010-01-01', MAX(lo_revenue) <= 500 FROM {sales}`),
  ).toEqual([['200', '40', 'true', 'true']]);

  await run(`--schema_file=customer.json --fact_table=${bq.dataset}.sales --source_joining_key_col=lo_cust_key
    --dest_joining_key_col=c_key --output_bq_table=${bq.dataset}.customers --gcs_output_prefix=${bucket('out/customers')}
    --csv_schema_order=c_name,c_key`);
  expect([
    await bq.count('{customers}'),
    await bq.count('{sales} JOIN {customers} ON c_key = lo_cust_key'),
  ]).toEqual([40, 200]);
  expect(String(await bucket.read('out/customers-00000-of-00001.csv'))).toMatch(
    /^([^,\n]+ [^,\n]+,\d+\n){40}$/,
  );

  await run(
    `--input_bq_table=${bq.dataset}.sales --num_records=10 --avro_schema_file=sales.avsc --gcs_output_prefix=${bucket('out/more')}`,
  );
  expect(await bucket.list()).toEqual(
    expect.arrayContaining(['out/sales-00000-of-00001.parquet', 'out/more-00000-of-00001.avro']),
  );
});

const field = (name, type, more) => ({ name, type, ...more });
const json = (...fields) => ({ ddl: JSON.stringify(fields) });
const FACT = { factTable: 'fact.csv', sourceJoiningKeyCol: 'k', destJoiningKeyCol: 'id' };

test.each([
  ['an unknown type', json(field('r', 'RECORD', { fields: [field('size', 'INTEGR')] })), /size.*INTEGR/],
  ['an unknown type in a list of columns', { ddl: 'size strng' }, /"size" has the unknown type "strng"/],
  ['a duplicate name', json(field('size', 'INT64'), field('Size', 'STRING')), /two .*"size"/i],
  [
    'a record to CSV',
    { ...json(field('owner', 'RECORD', { fields: [field('a', 'INT64')] })), output: 'o.csv' },
    /owner .*CSV/,
  ],
  [
    'a minimum above its maximum',
    { ddl: 'size int', minInt: 9, maxInt: 5 },
    /--min-int 9 is above --max-int 5/,
  ],
  [
    'a minimum above the maximum in a name',
    { ddl: 'size_max_5 int', minInt: 9 },
    /size_max_5: the minimum 9 is above/,
  ],
  ['a maximum below 1', { ddl: 'size int', maxInt: 0 }, /size: .*--strictly-pos False/],
  [
    'dates the wrong way round',
    { ddl: 'd date', minDate: '2021-01-01', maxDate: '2020-01-01' },
    /--min-date 2021-01-01 is after/,
  ],
  [
    'a primary key with too few values',
    { ddl: 'up boolean', primaryKeyCols: ['up'] },
    /\(up\) has too few possible values: 2,/,
  ],
  [
    'a primary key with too few keys',
    { ddl: 'a_id int', primaryKeyCols: ['a_id'], nKeys: 10 },
    /\(a_id\) .* 10, .*--n-keys/,
  ],
  [
    'more keys than a type holds',
    { ddl: 'a_id tinyint', nKeys: 200 },
    /a_id: --n-keys 200 is more than the 127/,
  ],
  ['an Avro schema with another field', { ddl: 'a int', avro: { a: 'int', size: 'int' } }, /requires "size"/],
  [
    'an Avro schema with another type',
    { ddl: 'size date', avro: { size: 'boolean' } },
    /"size" has DATE values/,
  ],
  [
    'an Avro schema with no nulls',
    { ddl: 'size int', pNull: 0.5, avro: { size: 'int' } },
    /"size" has NULLs/,
  ],
  [
    'a hint for no column',
    { ddl: 'sku string', hints: { skus: 'none' } },
    /"skus" matches no column. Did you mean "sku"/,
  ],
  ['a hint that says nothing', { ddl: 'a string', hints: { a: 'zork' } }, /\.a: the hint zork says nothing/],
  ['a hint with no space', { ddl: 'a int', hints: { a: '{nulls:0.5}' } }, /for a .*space after each colon/],
  ['a date as a key', { ddl: 'd date', hints: { d: 'key' } }, /\.d: .*cannot be a key/],
  ['a trend by no column', { ddl: 'day date, n int', trendBy: 'dax' }, /no column "dax". Did you mean "day"/],
  ['a fact table alone', { ddl: 'id int', factTable: 'fact.csv' }, /go together/],
  ['a null string with no fact table', { ddl: 'id int', nullString: 'NA' }, /--null-string .*--fact-table/],
  ['no such fact column', { ddl: 'id int', ...FACT, sourceJoiningKeyCol: 'kk' }, /no column "kk"/],
  [
    'fact keys that the column would change',
    { ddl: 'id int', ...FACT },
    /\.id: 1 key of k would not survive as int/,
  ],
  ['fact keys in a list', { ddl: 'id array<int>', ...FACT }, /\.id is nested/],
  [
    'a hint for fact keys',
    { ddl: 'id string', ...FACT, hints: { id: 'email' } },
    /\.id: it takes the fact table's keys/,
  ],
  [
    'more rows than unique fact keys',
    { ddl: 'id string primary key', ...FACT, numRecords: 3 },
    /\(id\) has too few possible values: 2,/,
  ],
])(
  '%s is refused by name, and nothing is written',
  async (_, { avro, output = avro ? 'o.avro' : 'o.parquet', ...options }, pattern) => {
    const [inputs, at] = [
      workspace({ 'fact.csv': 'k\n7\n007\n', 's.avsc': avroOf(avro ?? {}) }),
      workspace(),
    ];
    const paths = {
      output: at(output),
      avroSchemaFile: avro && inputs('s.avsc'),
      factTable: options.factTable && inputs(options.factTable),
    };
    await expectBadInput(generate({ threads: 1, ...options, ...paths }), pattern);
    expect(at.list()).toEqual([]);
  },
);
