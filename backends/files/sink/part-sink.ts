// The sink for `--shard i/n`, where several processes each write some of a twin's files into one folder or bucket.
// The parts never talk to each other: each file records the id of its run, and no part touches a name that another
// writes.
import { writeFile } from 'node:fs/promises';
import type { DuckDb } from '../../../src/duckdb/duckdb.js';
import { InputError } from '../../../src/errors/input-error.js';
import { counted } from '../../../src/errors/wording.js';
import { splitRows, type Plan } from '../../../src/plan/plan.js';
import { fullName } from '../../../src/schema/types.js';
import { isInPart, runIdOf, type RunPart } from '../../../src/sinks/run-parts.js';
import { schemaScript } from '../../../src/sinks/schema/script.js';
import { writeShards } from '../../../src/sinks/shards.js';
import type { Sink, SinkOptions, Written } from '../../../src/backend/sink.js';
import { fileEncoding } from './encoding.js';
import type { FileLayout } from './layout.js';
import { notTwinError } from './ownership.js';

/** A folder or a bucket that the parts of a run share. Names are relative to the layout's folder. */
export interface SharedOutput {
  /** For messages. */
  pathOf(name: string): string;
  /** The files that have names which belong to the table. */
  occupants(table: string): Promise<string[]>;
  /**
   * The run that the file is a shard of. For a file that names none, whether keytwin wrote it, or whether it has
   * vanished.
   */
  originOf(name: string): Promise<{ run: string } | 'twin' | 'foreign' | 'gone'>;
  firstLineOf(name: string): Promise<string | undefined>;
  /** Returns a local path at which to write the file. */
  draftOf(name: string): Promise<string>;
  /** Takes a finished draft. It may become visible at once, or only with `commit`. */
  put(draft: string, name: string, run?: string): Promise<void>;
  commit(removed: string[]): Promise<void>;
}

/** Only so many files of other parts are checked, since checking all would cost each part time for the whole output. */
const MAX_NEIGHBOURS_READ = 8;

interface PartTable {
  plan: Plan;
  names: string[];
  isOwn: (index: number) => boolean;
}

/**
 * Finds this part's files that an earlier attempt finished (`done`), and the files of an earlier twin that no part
 * will write over (`stray`). Only the latter are removed, so no part can remove another's new file.
 */
async function survey(
  output: SharedOutput,
  { plan, names, isOwn }: PartTable,
  run: string,
  overwrite: boolean,
): Promise<{ done: string[]; stray: string[] }> {
  const indexes = new Map(names.map((name, index) => [name, index]));
  const [done, stray]: [string[], string[]] = [[], []];
  let neighbours = 0;
  for (const name of await output.occupants(fullName(plan))) {
    const index = indexes.get(name);
    const isNeighbour = index !== undefined && !isOwn(index);
    if (isNeighbour && (overwrite || ++neighbours > MAX_NEIGHBOURS_READ)) continue;
    const origin = await output.originOf(name);
    if (origin === 'gone') continue;
    if (typeof origin === 'object' && origin.run === run && index !== undefined) {
      if (!isNeighbour && !overwrite) done.push(name);
    } else if (!overwrite) {
      throw new InputError(
        `${output.pathOf(name)} exists already, and is no part of this run. Give every part the same input and flags, ` +
          'choose another output, or replace it with --overwrite.',
      );
    } else if (origin === 'foreign') throw notTwinError(output.pathOf(name));
    else if (index === undefined) stray.push(name);
  }
  return { done, stray };
}

/** Writes one part's files, beside those of the other parts. Run again, it makes only those that are missing. */
export function partSink(
  duckdb: DuckDb,
  output: SharedOutput,
  layout: FileLayout,
  part: RunPart,
  options: SinkOptions,
): Sink {
  const notices: string[] = [];
  const overwrite = options.overwrite ?? false;

  async function writeTable(table: PartTable, run: string, done: string[]): Promise<Written> {
    const { plan, names, isOwn } = table;
    const drafts: (string | undefined)[] = [];
    for (const [index, name] of names.entries())
      drafts.push(isOwn(index) && !done.includes(name) ? await output.draftOf(name) : undefined);
    if (done.length > 0)
      notices.push(
        `Kept ${counted(done.length, 'file')} of ${fullName(plan)} that this part had made before.`,
      );
    const encoding = await fileEncoding(plan, layout.format, notices);
    if (drafts.some(Boolean))
      await writeShards(duckdb, plan, encoding, drafts, (path, index) =>
        output.put(path, names[index] ?? '', run),
      );
    const shards = splitRows(plan.rows, names.length).filter((_, index) => isOwn(index));
    return {
      table: fullName(plan),
      rows: shards.reduce((sum, { start, end }) => sum + end - start, 0),
      files: names.filter((_, index) => isOwn(index)).map((name) => output.pathOf(name)),
    };
  }

  /** Returns the name of an earlier run's script, if that must be removed. */
  async function writeScript(plans: Plan[]): Promise<string[]> {
    const { name, hasEarlier, text } = await schemaScript(plans, options.dialect, notices, (one) =>
      output.firstLineOf(one),
    );
    if (text === undefined) return hasEarlier ? [name] : [];
    const draft = await output.draftOf(name);
    await writeFile(draft, text);
    await output.put(draft, name);
    return [];
  }

  return {
    notices,
    async write(plans) {
      const run = await runIdOf(duckdb, plans, layout.format);
      const tables = plans.map((plan): PartTable => {
        const names = layout.files(plan);
        return { plan, names, isOwn: (index) => isInPart(part, index, names.length) };
      });
      const surveyAll = (): Promise<{ done: string[]; stray: string[] }[]> =>
        Promise.all(tables.map((table) => survey(output, table, run, overwrite)));
      const found = await surveyAll();
      const written: Written[] = [];
      for (const [index, table] of tables.entries())
        written.push(await writeTable(table, run, found[index]?.done ?? []));
      const script = layout.isFolder && part.index === 0 ? await writeScript(plans) : [];
      // The output is surveyed again, since it may have changed during a long run.
      await output.commit([...(await surveyAll()).flatMap(({ stray }) => stray), ...script]);
      return written;
    },
    close: () => Promise.resolve(),
  };
}
