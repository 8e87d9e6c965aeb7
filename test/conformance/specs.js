// Whole specs, as options of `generate`.
import { fileURLToPath } from 'node:url';
import { tableOf } from '../support/plans.js';
import { AWKWARD } from './expressions.js';
import { COLUMNS, OWN, SINGLE } from './texts.js';

const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));
const byName = (list, column) => Object.fromEntries(list.map((one) => [one, column(one)]));

// prettier-ignore
const TYPES = [
  'boolean', 'tinyint', 'utinyint', 'smallint', 'int', 'uint', 'long', 'ulong', 'year', 'float', 'double', 'decimal(5,2)', 'decimal(4,4)',
  'decimal(38,9)', 'decimal(38,0)', 'bignumeric', 'string', 'char(3)', 'bytes', 'uuid', 'date', 'time', 'timetz', 'timestamp',
  'timestamptz', 'timestamp_ns', 'interval', 'json', "enum('a','b')", "set('a','b','c')", 'inet', 'bit(4)', 'int4range',
];

// prettier-ignore
const DISTRIBUTIONS = {
  flat: 'flat', sequential: 'sequential', distinct: 'distinct', normal: { normal: { mean: 50, sd: 9 } },
  exponential: 'exponential', zipf: 'zipf', binomial: { binomial: { p: 0.3 } }, beta: { beta: { alpha: 0.5, beta: 2 } },
  gamma: { gamma: { shape: 2, scale: 10 } }, pareto: { pareto: { shape: 1.16 } }, lognormal: { lognormal: { mu: 3 } },
  mix: { mix: [{ weight: 3, distribution: 'zipf' }, { weight: 1, distribution: 'sequential' }] },
  histogram: { histogram: { file: path('../fixtures/histogram-v1/orders.parquet'), column: 'customer_id' } },
};

const withTexts = (texts) =>
  tableOf({
    ...Object.fromEntries(Object.entries(COLUMNS).map(([name, column]) => [name, { ...column, omit: true }])),
    ...Object.fromEntries(texts.map((expr) => [expr.spark ?? expr, { expr }])),
  });

// prettier-ignore
export const SPECS = {
  'each type': tableOf(byName(TYPES, (type) => ({ type, nulls: 0.1 }))),
  'each distribution': tableOf(byName(Object.keys(DISTRIBUTIONS), (name) => ({ type: 'long', seeds: [0, 10 ** 12], distribution: DISTRIBUTIONS[name], ...(['normal', 'gamma', 'binomial'].includes(name) && { seeds: [0, 999] }) })), 10 ** 12),
  'the IoT example': { spec: path('../../examples/iot.yaml') },
  'keys and derived columns': {
    spec: {
      seed: 7,
      tables: {
        facts: { rows: 1000, columns: { join_key: { type: 'long', seeds: [0, 999], distribution: 'distinct' } } },
        events: {
          rows: 100_000,
          columns: {
            join_key: { type: 'long', seeds: [0, 999] },
            skewed: { type: 'string', seeds: [0, 100], distribution: { normal: { mean: 50, sd: 1 } } },
            device: { type: 'long', unique: 5000, omit: true },
            device_id: { type: 'string', from: 'device', format: '0x%016x' },
            country: { type: 'string', from: 'device', values: ['BR', 'DE', 'KE'], weights: [6, 3, 1] },
            seen_at: { type: 'timestamp', range: ['2025-03-01 00:00:00', '2025-09-30 12:00:00'], step: '15 seconds' },
            parcels: { type: 'array', length: [0, 4], items: { type: 'string', template: 'AA-dddddd' } },
            note: { type: 'string', length: 12, nulls: 0.2 },
            label: { expr: "concat(country, '/', device_id)" },
            of_label: { type: 'int', from: 'label', range: [0, 99] },
            parent: { references: 'facts.join_key', orphans: 0.2 },
            left_at: { type: 'timestamp', range: ['2025-03-01', '2026-01-01'], after: 'seen_at' },
            wide: { type: 'decimal(38,2)', range: ['-1e30', '1e30'] },
            price: { type: 'double', range: [0, 9], step: 0.005, format: '%.2f' },
            awkward: { values: AWKWARD.filter((one) => !one.includes('\0')), prefix: '${', maxBytes: 9 },
          },
        },
      },
    },
    table: 'events',
  },
  'readable columns': {
    ddl: 'full_name string, email string, phone string, address string, company string, description string, iban string, user_agent string, price decimal(9,2), created_at string',
    table: 'people',
    locale: 'de',
    numRecords: 10 ** 9,
  },
  'nested types': tableOf({
    grid: { type: 'array<array<int>>', nulls: 0.2 },
    lookup: 'map<string, array<float>>',
    order: { type: 'struct', nulls: 0.2, fields: { id: 'uuid', at: 'time', lines: { type: 'array', items: { type: 'struct', fields: { count: { type: 'int', range: [1, 9] }, twice: { expr: 'count * 2' }, note: { type: 'json', nulls: 0.5 } } } } } },
    document: { type: 'string', json: true, fields: { a: { type: 'double', range: [0, 1], nulls: 0.3 }, b: 'map<date, bytes>', c: 'decimal(6,2)' } },
    derived: { type: 'long', from: 'order' },
  }),
  ...Object.fromEntries(Object.entries(SINGLE).map(([name, texts]) => [`single texts on ${name}`, withTexts(texts)])),
  'a text for each engine': withTexts(OWN),
};
