// Makes and reads SQLite files with Python's sqlite3, which is not the library that keytwin uses.
import { execFileSync } from 'node:child_process';
import { workspace } from './files.js';
import { findProgram } from './programs.js';

export const PYTHON = findProgram('python3');

const PROGRAM = `
import json, sqlite3, sys
path, is_script = sys.argv[1:]
database, sql = sqlite3.connect(path, isolation_level=None), sys.stdin.buffer.read().decode()
rows = database.executescript(sql) if is_script == 'true' else database.execute(sql)
print(json.dumps([[None if value is None else str(value) for value in row] for row in rows]))
database.close()`;

/** A database file, which exists only if there is a `setup`. `rows` gives every value as text, or null. */
export function sqlite(setup, path = workspace()('db.sqlite')) {
  const run = (input, isScript) =>
    JSON.parse(
      execFileSync(PYTHON, ['-I', '-S', '-c', PROGRAM, path, String(isScript)], { input, stdio: 'pipe' }),
    );
  if (setup) run(setup, true);
  return {
    url: path,
    run: (sql) => run(sql, true),
    rows: (sql) => run(sql, false),
    count: (from) => Number(run(`SELECT count(*) FROM ${from}`, false)[0][0]),
    column: (sql) => run(sql, false).map(([value]) => value),
  };
}

const TABLES = "sqlite_master t, %s WHERE t.type = 'table' AND t.name NOT LIKE 'sqlite%'";

/** Columns, indexes and foreign keys, as the pragmas give them. */
export function sqliteCatalog(db) {
  const from = (pragmas) => TABLES.replace('%s', pragmas);
  return [
    `SELECT t.name, c.cid, c.name, c.type, c."notnull" OR c.pk, c.pk, c.hidden FROM ${from('pragma_table_xinfo(t.name) c')}`,
    `SELECT t.name, CASE i.origin WHEN 'c' THEN i.name END, i."unique", i.origin, i.partial, x.seqno, x.name, x."desc", upper(x.coll)
     FROM ${from('pragma_index_list(t.name) i, pragma_index_xinfo(i.name) x')} AND x.key`,
    `SELECT t.name, lower(k."table"), k."from", k.on_delete, k.on_update FROM ${from('pragma_foreign_key_list(t.name) k')}`,
  ]
    .flatMap((sql) => db.rows(sql).map((row) => row.join(' ')))
    .sort();
}
