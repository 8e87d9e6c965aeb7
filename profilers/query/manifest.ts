import { FORMAT_VERSION } from '../../src/histogram/manifest.js';
import { assumedShape } from '../../src/histogram/shapes.js';
import type { Structure } from '../../src/schema/structure.js';
import { hasWidth, type Column, type System } from '../../src/schema/types.js';
import type { Chosen } from '../roles.js';
import type { Flavour } from './flavour.js';

export interface ManifestJob {
  table: string;
  system: System;
  columns: Column[];
  chosen: Chosen[];
  structure?: Structure;
  /** Whether the other columns go unread, and so unbilled. */
  keysOnly: boolean;
  /** Whether the distinct counts of filler may be estimates. */
  isLarge: boolean;
}

/** SQL that the query's other parts provide. */
interface Inputs {
  value: (column: Column) => string;
  /** Aggregates over the hashed groups, for each chosen column. */
  stored: { rule: string; distinct: string; isDigits: string; isAncient: string }[];
  fingerprint: string;
  hashOf: (text: string) => string;
}

/** A member of a JSON object, from SQL for the text of its value. */
const member = (name: string, value: string): string => `',"${name}":', ${value}`;

/** SQL for the manifest's JSON, and the aggregates that it uses. The engine rounds them, so the table tells no more than a file. */
export function manifestSql(
  flavour: Flavour,
  job: ManifestJob,
  inputs: Inputs,
): { measures: { source: string[]; hashed: string[] }; json: string } {
  const { literal, format, twoDigits } = flavour;
  const measures = { source: ['COUNT(*) AS row_count'], hashed: ['COUNT(*) AS group_count'] };
  const measure = (over: keyof typeof measures, sql: string): string => {
    const name = `${over}_${measures[over].length}`;
    measures[over].push(`${sql} AS ${name}`);
    return name;
  };

  function shape(column: Column, distinct: string | undefined): string[] {
    const value = inputs.value(column);
    const nulls = measure('source', `${flavour.countIf}(${value} IS NULL)`);
    const width =
      hasWidth(column.type) &&
      measure('source', `AVG(IF(${value} IS NULL, NULL, ${flavour.width(column.type, value)}))`);
    return [
      member('nullShare', `${format}('%.5e', IFNULL(${nulls}, 0) / GREATEST(row_count, 1))`),
      member(
        'distinct',
        twoDigits(distinct ?? measure('source', flavour.distinct(column.type, value, job.isLarge))),
      ),
      ...(width ? [member('meanWidth', `${format}('%.1f', ROUND(IFNULL(${width}, 0) * 10) / 10)`)] : []),
    ];
  }

  function describe(column: Column): [known: object, measured: string[]] {
    const index = job.chosen.findIndex((choice) => choice.column === column);
    const [choice, stored] = [job.chosen[index], inputs.stored[index]];
    if (choice === undefined || stored === undefined) {
      if (!job.keysOnly) return [{ role: 'filler' }, shape(column, undefined)];
      return [
        { role: 'filler', ...assumedShape(column, 0), distinct: undefined },
        [member('distinct', twoDigits('row_count'))],
      ];
    }
    const { role, field } = choice;
    const { type } = column;
    const measured = shape(column, measure('hashed', stored.distinct));
    if (role === 'kept') {
      const verbatim =
        type.kind === 'interval' ||
        (type.kind === 'time' && type.zoned) ||
        (type.kind === 'decimal' && (type.precision ?? 0) > 38);
      // No engine reads such a day back from its canonical text.
      if (job.system !== 'bigquery' && (type.kind === 'date' || type.kind === 'timestamp'))
        measured.push(`IF(${measure('hashed', stored.isAncient)} > 0, ',"verbatim":true', '')`);
      return [{ role, field, ...(verbatim && { verbatim }) }, measured];
    }
    if (type.kind === 'text')
      measured.push(`IF(${measure('hashed', stored.isDigits)}, ',"digits":true', '')`);
    if (type.kind === 'boolean') {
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
  return { measures, json: flavour.join(`\n      ${lines.join(',\n      ')}`) };
}
