// Reads the hints that the user gives with --hint or in a hints file, and finds the columns and nested fields that
// each one names.

import type { CloudOptions } from '../../src/options/cloud.js';
import { InputError } from '../../src/errors/input-error.js';
import { listed, quoted, suggestion } from '../../src/errors/wording.js';
import { fullName } from '../../src/schema/types.js';
import { wordsOf } from '../hints/words.js';
import type { SchemaPart, SchemaTable } from '../../src/schema/table-schema.js';
import type { ColumnSpec } from '../spec/types.js';
import { parseYaml, readYaml } from '../spec/yaml.js';
import type { Controls } from './controls.js';

/**
 * A text hint replaces the guess from the column's name: it is `key`, `none`, or another name to read the column as.
 * An object holds spec options, which are merged into the inferred rule or replace it.
 */
export type UserHint = string | ColumnSpec;

export const isAlias = (hint: UserHint | undefined): hint is string =>
  typeof hint === 'string' && hint !== 'key' && hint !== 'none';

interface Entry {
  part: SchemaPart;
  /** The table's name, and then the names from the column down. */
  path: string[];
}

function entriesIn(parts: (SchemaPart & { name: string })[], outer: string[]): Entry[] {
  const fieldsOf = (part: SchemaPart): (SchemaPart & { name: string })[] =>
    part.fields ?? (part.items ? fieldsOf(part.items) : []);
  return parts.flatMap((part) => [
    { part, path: [...outer, part.name] },
    ...entriesIn(fieldsOf(part), [...outer, part.name]),
  ]);
}

const snakeCase = (name: string): string => wordsOf(name).join('_');

/** The columns of that name or path. If there are none, those whose names end in its words. `*` is any text. */
function matches(pattern: string, entries: Entry[]): Entry[] {
  const source = pattern
    .split('*')
    .map((piece) => piece.replace(/[\\^$.|?+()[\]{}]/g, '\\$&'))
    .join('[^.]*');
  const whole = new RegExp(`(^|\\.)${source}$`, 'is');
  const tests: ((entry: Entry) => boolean)[] = [
    ({ path }) => whole.test(path.join('.')),
    ({ path }) => snakeCase(pattern) !== '' && snakeCase(path.at(-1) ?? '') === snakeCase(pattern),
    ({ path }) =>
      snakeCase(pattern) !== '' &&
      !pattern.includes('.') &&
      snakeCase(path.at(-1) ?? '').endsWith(`_${snakeCase(pattern)}`),
  ];
  return tests.map((test) => entries.filter(test)).find((found) => found.length > 0) ?? [];
}

function parseHint(name: string, hint: unknown): UserHint {
  const given =
    typeof hint === 'string' && hint.trimStart().startsWith('{')
      ? parseYaml(hint, `the hint for ${name}`).spec
      : hint;
  if (typeof given === 'object' && given !== null && !Array.isArray(given)) {
    const joined = Object.keys(given).find((key) => key.includes(':'));
    if (joined === undefined) return given;
    throw new InputError(`the hint for ${name} has ${quoted(joined)}. Put a space after each colon.`);
  }
  if (typeof given !== 'string')
    throw new InputError(
      `the hint for ${name} is neither text nor a mapping. Write one such as commerce.isbn or { values: [a, b] }.`,
    );
  const word = given.trim();
  return word === 'json' ? { json: true } : /^\w+$/.test(word) ? word : { faker: word };
}

/**
 * Returns the hint of each field that has one. A later hint replaces an earlier one, and a flag overrides the file.
 */
export async function userHintsFor(
  tables: SchemaTable[],
  options: Controls & CloudOptions,
  notices: string[],
): Promise<Map<SchemaPart, UserHint>> {
  const { hintsFile, hints = {} } = options;
  const inFile = hintsFile === undefined ? {} : (await readYaml(hintsFile, options)).spec;
  if (typeof inFile !== 'object' || inFile === null || Array.isArray(inFile))
    throw new InputError(
      `${hintsFile} is not a mapping from column names to hints. Write lines such as "sku: commerce.isbn".`,
    );
  const entries = tables.flatMap((table) => entriesIn(table.columns, [fullName(table)]));
  const found = new Map<SchemaPart, UserHint>();
  const unused: string[] = [];
  for (const [name, hint] of [...Object.entries(inFile), ...Object.entries(hints)]) {
    const [parsed, parts] = [parseHint(name, hint), matches(name, entries)];
    for (const { part } of parts) found.set(part, parsed);
    if (parts.length > 0) continue;
    if (Object.hasOwn(hints, name))
      throw new InputError(
        `the hint for ${quoted(name)} matches no column. ${suggestion(name, [...new Set(entries.map(({ path }) => path.slice(1).join('.')))])}`,
      );
    unused.push(name);
  }
  if (unused.length > 0) notices.push(`No column matches ${listed(unused)} in ${hintsFile}.`);
  return found;
}
