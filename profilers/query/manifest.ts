// The part of the profile query that writes the manifest. It is SQL that measures each column and
// concatenates the manifest's JSON inside the engine.

import type { Dialect } from '../../src/dialect/dialect.js';
import { FORMAT_VERSION } from '../../src/histogram/manifest.js';
import { assumedShape } from '../../src/histogram/shapes.js';
import type { Structure } from '../../src/schema/structure.js';
import type { Column, System } from '../../src/schema/types.js';
import type { ChosenColumn } from '../roles.js';
import { flagsFor, numbersFor, type NumberName, type Rounding } from '../statistics.js';

export interface ManifestJob {
  table: string;
  system: System;
  columns: Column[];
  chosen: ChosenColumn[];
  structure?: Structure;
  /** Whether only the key and kept columns are scanned, so that the others are not billed. */
  keysOnly: boolean;
  /** Whether the distinct counts of filler may be estimates. */
  isLarge: boolean;
}

/** SQL that the query's other parts provide. */
interface Inputs {
  value: (column: Column) => string;
  /** For each chosen column: its rule of equality, and in the hashed groups its canonical text and what is stored. */
  stored: { rule: string; text: string; field: string }[];
  fingerprint: string;
  hashOf: (text: string) => string;
}

/** A member of a JSON object, from SQL for the text of its value. */
const member = (name: string, value: string): string => `',"${name}":', ${value}`;

/** SQL for a rounded number as JSON. */
function rounded({ format }: Dialect, value: string, rounding: Rounding): string {
  // Engines round a tie in different ways, so it is moved just above.
  if ('significant' in rounding) return `${format}('%.${rounding.significant - 1}e', ${value} * (1 + 1e-13))`;
  const power = 10 ** rounding.decimals;
  return `${format}('%.${rounding.decimals}f', ROUND(${value} * ${power}) / ${power})`;
}

/**
 * Gives SQL for the manifest's JSON, and the aggregates that it reads. The engine rounds them, so a histogram
 * table discloses no more than a histogram file.
 */
export function manifestSql(
  dialect: Dialect,
  job: ManifestJob,
  inputs: Inputs,
): { measures: { source: string[]; hashed: string[] }; json: string } {
  const { literal, format } = dialect;
  const measures = { source: ['COUNT(*) AS row_count'], hashed: ['COUNT(*) AS group_count'] };
  const measure = (over: keyof typeof measures, sql: string): string => {
    const name = `${over}_${measures[over].length}`;
    measures[over].push(`${sql} AS ${name}`);
    return name;
  };

  function shape(column: Column, distinct: string | undefined): string[] {
    const [{ type }, value] = [column, inputs.value(column)];
    const numbers: Record<NumberName, () => string> = {
      nullShare: () =>
        `IFNULL(${measure('source', `${dialect.countIf}(${value} IS NULL)`)}, 0) / GREATEST(row_count, 1)`,
      distinct: () => distinct ?? measure('source', dialect.distinct(type, value, job.isLarge)),
      meanWidth: () =>
        `IFNULL(${measure('source', `AVG(IF(${value} IS NULL, NULL, ${dialect.width(type, value)}))`)}, 0)`,
    };
    return numbersFor(type).map(([name, rounding]) =>
      member(name, rounded(dialect, numbers[name](), rounding)),
    );
  }

  function describe(column: Column): [known: object, measured: string[]] {
    const index = job.chosen.findIndex((choice) => choice.column === column);
    const [choice, stored] = [job.chosen[index], inputs.stored[index]];
    if (choice === undefined || stored === undefined) {
      if (!job.keysOnly) return [{ role: 'filler' }, shape(column, undefined)];
      return [
        { role: 'filler', ...assumedShape(column, 0), distinct: undefined },
        numbersFor(column.type).flatMap(([name, rounding]) =>
          name === 'distinct' ? member(name, rounded(dialect, 'row_count', rounding)) : [],
        ),
      ];
    }
    const { role, field } = choice;
    const measured = [
      ...shape(column, measure('hashed', `COUNT(DISTINCT ${stored.field})`)),
      ...flagsFor(choice, dialect, stored.text).map(
        ([name, test]) => `IF(${measure('hashed', test)}, ',"${name}":true', '')`,
      ),
    ];
    if (role === 'kept') return [{ role, field }, measured];
    if (column.type.kind === 'boolean') {
      const hashes = ['false', 'true'].map(inputs.hashOf).join(', ');
      measured.push(member('labelHashes', `${format}('["%d","%d"]', LEAST(${hashes}), GREATEST(${hashes}))`));
    }
    return [{ role, field, equality: stored.rule }, measured];
  }

  const open = (object: object): string => JSON.stringify(object).slice(0, -1);
  const lines = [
    literal(
      open({ version: FORMAT_VERSION, table: job.table, system: job.system, structure: job.structure }),
    ),
    member('rows', 'CAST(row_count AS STRING)'),
    member('secretFingerprint', `'"', ${inputs.fingerprint}, '"'`),
    `',"columns":['`,
    ...job.columns.map((column, index) => {
      const [known, measured] = describe(column);
      return [literal((index > 0 ? ',' : '') + open({ ...column, ...known })), ...measured, "'}'"].join(
        ',\n        ',
      );
    }),
    "']}'",
  ];
  return { measures, json: dialect.join(`\n      ${lines.join(',\n      ')}`) };
}
