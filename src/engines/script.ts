// Implements `keytwin sql` for `match` and `generate`. It runs the command with a stand-in for the engine that prints
// each statement in place of running it, and joins the statements into one script.

import { dirname, sep } from 'node:path';
import type { RunOptions } from '../backend/engine-options.js';
import type { EngineSession, OpenSession } from '../backend/engine.js';
import { backendNamed } from '../backend/lookup.js';
import type { TableWriter } from '../backend/script.js';
import type { NamedStage, RowQuery } from '../dialect/row-queries.js';
import { refuseUnsupported } from './obstacles.js';
import type { DuckDb } from '../duckdb/duckdb.js';
import { chosenEngine } from './choose.js';
import { addInlineHistogram, MOST_INLINE } from './portable/inline.js';
import { Program } from './portable/program.js';
import { Stages, withStages } from './portable/stages.js';
import { InputError } from '../errors/input-error.js';
import { counted, listed, quoted } from '../errors/wording.js';
import { checkOptions, flag, refuseOptions } from '../options/options.js';
import { nodesIn } from '../plan/expr.js';
import type { Plan } from '../plan/plan.js';
import { fullName } from '../schema/types.js';

export interface ScriptOptions {
  /** Gives each table as one SELECT that writes nothing, as a dbt model or a view is. */
  select?: boolean;
}

export interface SqlResult {
  sql: string;
  notices: string[];
}

const NOT_PRINTED = [
  'outputPrefix',
  'writeDisp',
  'avroSchemaFile',
  'dialect',
  'overwrite',
  'shard',
  'resume',
  'spreadsheetSafe',
  'dryRun',
  'preview',
  'printSpec',
  'explain',
];
const OUTPUT = ['output', 'outputTable', 'outputBqTable', 'format', 'compression', 'csvSchemaOrder'];

function refusePlugins(plans: Plan[]): void {
  for (const plan of plans) {
    const column = plan.columns.find(({ value }) => nodesIn([value]).some(({ node }) => node === 'plugin'));
    if (column)
      throw new InputError(
        `a script cannot make the column ${quoted(column.name)} of ${fullName(plan)}: its plug-in runs only inside keytwin. Use keytwin generate.`,
      );
  }
}

/**
 * The comment above a table's statements. Characters that could end the comment or the statement are
 * replaced.
 */
function heading(plan: Plan): string {
  return `-- ${fullName(plan).replace(/[^\p{L}\p{N}_. -]/gu, '?')}: ${counted(plan.rows, 'row')}`;
}

/**
 * `match` and `generate` create a table's constraints or write them to schema.sql. A script does neither, so
 * it says so.
 */
function constraintNotices(plans: Plan[]): string[] {
  const constrained = plans.filter(
    ({ system, isGenerated, structure: { indexes, foreignKeys, checks, leftOut } }) =>
      (isGenerated ?? backendNamed(system).openStore !== undefined) &&
      [indexes, foreignKeys, checks, leftOut].some((all) => all.length > 0),
  );
  if (constrained.length === 0) return [];
  return [
    `The script makes only the rows of ${listed(constrained.map(fullName))}, and no keys, indexes or checks. For those, have match or generate write the tables.`,
  ];
}

/** A session that prints its statements and runs none. `script` has them once its sink is written. */
async function scriptSession(
  duckdb: DuckDb,
  options: RunOptions & ScriptOptions,
  script: { sql: string },
): Promise<EngineSession> {
  refuseOptions(options, NOT_PRINTED, 'is not for a script');
  const engine = await chosenEngine(options);
  const { name } = engine.dialect;
  if (options.select) refuseOptions(options, OUTPUT, 'is for an output, and --select writes none');
  const format = await engine.openScript(duckdb, options);
  const stages = new Stages(engine.dialect);
  const program = new Program(duckdb, stages, {
    async exposeFile(path, tuples) {
      // A file in the engine's scratch folder is gone before the script runs.
      if (format.file && !path.startsWith(dirname(duckdb.freshPath('')) + sep))
        return stages.addFile(format.file(path), tuples);
      if (tuples > MOST_INLINE)
        throw new InputError(
          `the script would have to hold ${counted(tuples, 'key tuple')} in its text, since ${name} cannot read them where they are. Have match or generate run it, with --engine ${name}.`,
        );
      return addInlineHistogram(duckdb, stages, path, tuples);
    },
  });

  const creating = (all: NamedStage[]): string[] => all.flatMap((stage) => format.stage(stage).create);
  const dropping = (all: NamedStage[]): string[] =>
    all.toReversed().flatMap((stage) => format.stage(stage).drop);

  async function print(plans: Plan[], write: TableWriter | undefined, notices: string[]): Promise<string> {
    await program.begin();
    const shared = stages.take();
    const statements = write ? [...format.settings, ...creating(shared)] : [];
    for (const plan of plans) {
      const queries = await program.queries(plan, format.split(plan));
      const own = stages.take();
      const [first, ...others] = write
        ? [...creating(own), ...(await write(plan, queries, notices)), ...dropping(own)]
        : [withStages([...shared, ...own], format.select(plan, queries[0] as RowQuery))];
      statements.push(`${heading(plan)}\n${first}`, ...others);
    }
    if (write) statements.push(...dropping(shared));
    const needs = write || format.needs === undefined ? '' : ` ${format.needs}`;
    // dbt wraps a model in a statement of its own.
    const end = options.select && plans.length === 1 ? '\n' : ';\n';
    return `-- Made by keytwin sql --engine ${name}.${needs}\n${statements.join(';\n')}${end}`;
  }

  return {
    openHistograms: async (given) => program.reads(await format.openHistograms(given)),
    rankKeys: (ranking) => program.rankKeys(ranking),
    async openSink(_, tables) {
      const write = options.select ? undefined : await format.writer(tables);
      const notices: string[] = [];
      return {
        notices,
        async write(plans) {
          refusePlugins(plans);
          refuseUnsupported(plans, stages.dialect);
          notices.push(...constraintNotices(plans));
          script.sql = await print(plans, write, notices);
          if (Buffer.byteLength(script.sql) > (format.maxBytes ?? Infinity))
            throw new InputError(
              `the script has ${counted(Buffer.byteLength(script.sql), 'byte')}, more than ${name} takes. Print fewer tables or shards, keep the histogram in a table, or have match or generate run it with --engine ${name}.`,
            );
          return [];
        },
        close: () => Promise.resolve(),
      };
    },
    close: format.close,
  };
}

/** The script for what `command` would write. */
export async function scriptOf<Options extends RunOptions>(
  command: (options: Options, open: OpenSession) => Promise<{ notices: string[] }>,
  { select, ...options }: Options & ScriptOptions,
): Promise<SqlResult> {
  checkOptions({ select: flag.optional() }, { select });
  const script = { sql: '' };
  const { notices } = await command(options as Options, (duckdb) =>
    scriptSession(duckdb, { ...options, select }, script),
  );
  return { sql: script.sql, notices };
}
