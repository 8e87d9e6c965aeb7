// Checks that the options of `profile` are valid together and fit the kind of source, and picks the engine that
// profiles that source. The options' type is in src/backend/profile.ts.
import { z } from 'zod';
import type { Backend } from '../src/backend/backend.js';
import { engineChoice } from '../src/backend/engine-options.js';
import type { Engine } from '../src/backend/engine.js';
import type { ProfileOptions } from '../src/backend/profile.js';
import { chosenEngine } from '../src/engines/choose.js';
import { cloudOptions } from '../src/options/cloud.js';
import { InputError } from '../src/errors/input-error.js';
import {
  checkOptions,
  resourceOptions,
  flag,
  names,
  oneOf,
  refuseOptions,
  text,
  wholeNumber,
} from '../src/options/options.js';
import { textOptions } from '../src/options/text.js';
import { checkWorkloadOptions, workloadOptions } from '../src/options/workload.js';
import { readerAt, backendNamed } from '../src/backend/lookup.js';
import { EMBEDDED_ENGINE } from '../src/plan/expr.js';

const OPTIONS = {
  ...resourceOptions,
  ...engineChoice,
  ...cloudOptions,
  ...textOptions,
  ...workloadOptions,
  source: text.optional(),
  inputTable: text.optional(),
  output: text.optional(),
  table: text.optional(),
  where: text.optional(),
  include: names.optional(),
  exclude: names.optional(),
  keyCols: names.optional(),
  keepCols: names.optional(),
  references: names.optional(),
  notReferences: names.optional(),
  equality: oneOf(['source', 'binary']).optional(),
  secretFile: text.optional(),
  overwrite: flag.optional(),
  outputTable: text.optional(),
  dryRun: flag.optional(),
  maxBytesBilled: wholeNumber(1, Number.MAX_SAFE_INTEGER).optional(),
  keysOnly: flag.optional(),
} satisfies Record<keyof ProfileOptions, z.ZodType>;

export function sourceBackend(source: string, { inputTable }: ProfileOptions): Backend {
  return inputTable === undefined ? readerAt(source) : backendNamed('bigquery');
}

/** The engine that profiles a backend's tables: its own if it has one, and else the embedded one. */
async function engineFor(backend: Backend, options: ProfileOptions): Promise<Engine> {
  const engine = await (backend.engine?.() ?? backendNamed(EMBEDDED_ENGINE).engine());
  if (options.engine !== undefined && options.engine !== engine.dialect.name) {
    const { label } = backend.engine ? backend : backendNamed(options.engine);
    throw new InputError(`a table in ${label} is profiled there, and nothing else is. Leave --engine out.`);
  }
  if (backend !== backendNamed('file'))
    refuseOptions(options, Object.keys(textOptions), 'is for files, and the source is a database');
  else if (options.where !== undefined)
    throw new InputError('--where is for database tables. Filter the file before you profile it.');
  return engine;
}

/** Checks the options, alone and together, and gives the source and the engine that profiles it. */
export async function checkedSource(
  options: ProfileOptions,
  isScript = false,
): Promise<{ source: string; engine: Engine }> {
  checkOptions(OPTIONS, options);
  checkWorkloadOptions(options);
  const { inputTable, output, outputTable } = options;
  // Whether a dry run is allowed depends on the source, which may choose the engine.
  const chosen = await chosenEngine({ ...options, dryRun: undefined });
  const source = options.source ?? inputTable;
  if (source === undefined || (options.source !== undefined && inputTable !== undefined))
    throw new InputError(
      `name one source: a file, a folder or a URL, or a ${chosen.readsSources ? 'catalog' : 'BigQuery'} table with --input-table.`,
    );
  const engine = chosen.readsSources ? chosen : await engineFor(sourceBackend(source, options), options);
  for (const [refused, reason] of engine.refusedInProfile ?? []) refuseOptions(options, refused, reason);
  const outputs = [output, outputTable].filter((given) => given !== undefined).length;
  if (outputs > 1 || (outputs === 0 && !(isScript ? chosen.storesResults : options.dryRun))) {
    const table = engine.dialect.name === EMBEDDED_ENGINE ? '' : ', or --output-table';
    throw new InputError(`name one output: -o with a .parquet file or a folder${table}.`);
  }
  return { source, engine };
}
