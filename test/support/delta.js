import { execFileSync } from 'node:child_process';
import { hasPythonPackage, PYTHON } from './tools.js';

export const hasDeltalake = hasPythonPackage('deltalake');

const PRELUDE = `
import json, os, sys, warnings
warnings.simplefilter('ignore')
import pyarrow as pa, pyarrow.parquet as pq
from deltalake import DeltaTable, write_deltalake
args = sys.argv[1:]
rows = lambda table, key: sorted(table.to_pylist(), key=lambda row: row[key])
read = lambda path, key: rows(DeltaTable(path).to_pyarrow_table(), key)
`;

/** Runs Python with `deltalake`, which shares no code with keytwin's writer. Gives the script's `result`. */
export function deltalake(script, ...args) {
  // Its threads can abort the interpreter as that shuts down.
  const source = `${PRELUDE}\n${script}\nprint(json.dumps(result, default=str), flush=True)\nos._exit(0)`;
  return JSON.parse(execFileSync(PYTHON, ['-c', source, ...args], { maxBuffer: 1 << 28 }));
}
