// Reads a workload from a SQL file, a folder of them or a statement log, and returns its distinct SELECTs as
// tokens. Other statements are skipped and never run. A view that the workload creates is inlined into the queries
// that read it.

import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { allBackends } from '../backend/lookup.js';
import type { StatementLog } from '../backend/syntax.js';
import type { CloudOptions } from '../options/cloud.js';
import { statIfAny } from '../disk/paths.js';
import { InputError } from '../errors/input-error.js';
import { counted, listed } from '../errors/wording.js';
import { readDocument } from '../readers/document.js';
import type { System } from '../schema/types.js';
import { digestOf } from './print-query.js';
import { depthsOf, keyword, sql, statementsIn, type Word } from './statements.js';

export interface Query {
  file: string;
  line: number;
  words: Word[];
  /** The system whose syntax it is written in. */
  system: System;
  digest: string;
  /** Why it cannot be used. */
  fault?: string;
}

const COMMANDS = new Set(
  `abort alter analyze attach begin call checkpoint close cluster comment commit copy create deallocate declare delete desc
  describe discard do drop end execute explain fetch flush grant insert install kill listen load lock merge move notify optimize
  pragma prepare refresh reindex release rename replace reset revoke rollback savepoint set show start truncate unlisten
  unlock update use vacuum`.split(/\s+/),
);
const CATALOGS = /^(pg_\w+|information_schema|performance_schema)$/;

async function filesAt(location: string): Promise<{ files: string[]; notices: string[] }> {
  if (!(await statIfAny(location))?.isDirectory()) return { files: [location], notices: [] };
  const all: string[] = [];
  for (const name of await readdir(location, { recursive: true }))
    if (!/(^|[/\\])\./.test(name) && (await statIfAny(join(location, name)))?.isFile()) all.push(name);
  all.sort(new Intl.Collator('en', { numeric: true }).compare);
  const named = all.filter((name) => /\.(sql|log)(\.\d+)?$/i.test(name));
  const others = named.length === 0 ? [] : all.filter((name) => !named.includes(name));
  return {
    files: (named.length > 0 ? named : all).map((name) => join(location, name)),
    notices:
      others.length === 0
        ? []
        : [`Only .sql and .log files were read as queries, and not ${listed(others, 5)}.`],
  };
}

/** Extracts the SQL from a statement log of any backend. A text that no backend recognises is a plain script. */
async function entriesIn(given: string): Promise<StatementLog> {
  const text = given.includes('\x1b[') ? stripVTControlCharacters(given) : given;
  for (const { syntax } of allBackends()) {
    const log = await syntax?.readLog?.(text);
    if (log) return log;
  }
  return { entries: [{ text, line: 1 }] };
}

/** The statement without a leading EXPLAIN or a trailing locking clause such as FOR UPDATE. */
function plainSelect(given: Word[]): Word[] {
  const depths = depthsOf(given);
  const pairAt = (index: number): string => `${keyword(given[index])} ${keyword(given[index + 1])}`;
  const find = (pattern: RegExp): number =>
    given.findIndex((_, i) => depths[i] === 0 && pattern.test(pairAt(i)));
  const start = keyword(given[0]) === 'explain' ? find(/^(select|with|insert|update|delete|create) /) : 0;
  const end = find(/^(for (update|share|no|key)|lock in)$/);
  return given.slice(Math.max(0, start), end < 0 ? undefined : end);
}

/** A view that the workload defines, as the words of a CTE. */
function viewIn(words: Word[]): { name: string; definition: Word[] } | undefined {
  const head = words.slice(0, 5).map(keyword);
  if (!/^create (or replace )?(temp(orary)? )?view /.test(`${head.join(' ')} `)) return undefined;
  const rest = words.slice(head.indexOf('view') + 1);
  const body = rest.findIndex((word) => keyword(word) === 'as') + 1;
  return {
    name: rest[0]?.value.toLowerCase() ?? '',
    definition: [...rest.slice(0, body), ...sql('('), ...rest.slice(body), ...sql(')')],
  };
}

/** Adds each view that the query reads as a CTE, so that nothing has to be created on the server. */
function withViews(query: Word[], views: Map<string, Word[]>): Word[] {
  const detached = (words: Word[]): Word[] =>
    words.map((word, i) => (i === 0 ? { ...word, isAttached: false } : word));
  return [...views].reduceRight((words, [name, definition]) => {
    if (!words.some(({ kind, value }) => kind !== 'text' && value.toLowerCase() === name)) return words;
    const head = keyword(words[0]) !== 'with' ? 0 : keyword(words[1]) === 'recursive' ? 2 : 1;
    const [before, between] = head === 0 ? [sql('WITH'), []] : [words.slice(0, head), sql(',')];
    return [...before, ...detached(definition), ...between, ...detached(words.slice(head))];
  }, query);
}

/**
 * Whether a SELECT reads only a catalog, or nothing. One with a WHERE, a `*` or the typo FORM is kept, to be
 * reported.
 */
function readsNoTable(words: Word[]): boolean {
  const names = words.map(({ kind, value }) => (kind === 'text' ? '' : value.toLowerCase()));
  const sources = names.filter((_, index) => names[index - 1] === 'from');
  return (
    names[0] === 'select' &&
    (sources.some((name) => CATALOGS.test(name)) ||
      (sources.length === 0 && !names.includes('where') && !names.includes('form') && !names.includes('*')))
  );
}

/** The distinct queries in a file, a folder or a log, in the order in which they first appear. */
export async function readWorkload(
  location: string,
  source: System,
  options: CloudOptions,
): Promise<{ queries: Query[]; notices: string[] }> {
  const { files, notices } = await filesAt(location);
  const queries = new Map<string, Query>();
  const views = new Map<string, Word[]>();
  let [others, repeats] = [0, 0];
  for (const file of files) {
    const { entries, system = source } = await entriesIn(await readDocument(file, options));
    for (const { words: given, line, fault } of entries.flatMap((entry) => statementsIn(entry, system))) {
      const [own, view] = [plainSelect(given), viewIn(given)];
      if (view) views.set(view.name, view.definition);
      else if (!fault && (COMMANDS.has(keyword(own[0])) || readsNoTable(own))) others++;
      else {
        const words = withViews(own, views);
        const digest = digestOf(words);
        if (!fault && queries.has(digest)) repeats++;
        else queries.set(fault ? `${file}:${line}` : digest, { file, line, words, system, digest, fault });
      }
    }
  }
  if (queries.size === 0)
    throw new InputError(
      `${location} has no SELECT that reads a table. Give --queries a file of SQL, a folder of them, or a statement log.`,
    );
  if (others > 0)
    notices.push(
      `Passed over, and never run: ${counted(others, 'statement')} other than a SELECT from your tables.`,
    );
  if (repeats > 0)
    notices.push(`A query that is repeated counts once: the workload has ${counted(repeats, 'repeat')}.`);
  return { queries: [...queries.values()], notices };
}
