// Implements `keytwin sql` for `profile`. It gives the profile query as a script, for an owner who reads it
// first and runs it without keytwin.

import { backendNamed } from '../src/backend/lookup.js';
import type { ProfileScriptOptions } from '../src/backend/profile.js';
import { withDuckDb } from '../src/duckdb/duckdb.js';
import { InputError } from '../src/errors/input-error.js';
import { checkOptions, refuseOptions, text } from '../src/options/options.js';
import { EMBEDDED_ENGINE } from '../src/plan/expr.js';
import { checkedSource } from './options.js';

export async function profileScript(
  options: ProfileScriptOptions,
): Promise<{ sql: string; notices: string[] }> {
  const { schemaFile, ...rest } = options;
  checkOptions({ schemaFile: text.optional() }, { schemaFile });
  refuseOptions(options, ['secretFile'], 'is not for a script, which takes the secret when it runs');
  refuseOptions(options, ['overwrite'], 'is not for a script, which replaces nothing');
  refuseOptions(
    options,
    ['include', 'exclude', 'dryRun', 'maxBytesBilled', 'queries'],
    'is not for a script',
  );
  const { source, engine } = await checkedSource(rest, true);
  const { name } = engine.dialect;
  if (name !== (options.engine ?? EMBEDDED_ENGINE))
    throw new InputError(`a table in ${backendNamed(name).label} is profiled there. Give --engine ${name}.`);
  if (!options.keyCols?.length)
    throw new InputError('a script is for the keys of one table. Name them with --key-cols.');

  const { usage, statements, notices } = await withDuckDb(options, (duckdb) =>
    engine.profileScript(duckdb, source, options),
  );
  const head = [
    `Made by keytwin sql --engine ${name}. It writes a histogram: the number of rows for each tuple of hashed keys,`,
    "with the values of any kept columns, and one row that holds each column's name, type and coarse shape.",
    ...usage,
  ];
  return { sql: `${head.map((line) => `-- ${line}\n`).join('')}${statements.join(';\n\n')};\n`, notices };
}
