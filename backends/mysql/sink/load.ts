// Sends a shard's rows to MySQL: with LOAD DATA LOCAL if the server allows it, and otherwise with INSERT statements
// of about a megabyte.
import { createReadStream } from 'node:fs';

import { identifier, type MysqlSession } from '../client.js';
import { CHECK_VIOLATED, withoutValues } from '../errors.js';
import { lineGroupsOf } from '../../../src/disk/lines.js';
import { InputError } from '../../../src/errors/input-error.js';
import type { Plan } from '../../../src/plan/plan.js';
import { fullName } from '../../../src/schema/types.js';
import type { Encoding } from '../../../src/backend/sink.js';
import { conversion, INSERT_LINES, LOAD_LINES } from './encoding.js';

interface Loader {
  encoding: Encoding;
  load(plan: Plan, table: string, path: string, rows: number): Promise<void>;
}

/** A quarter of the smallest `max_allowed_packet` that servers ship with. */
const STATEMENT_BYTES = 1 << 20;

function loadData(session: MysqlSession): Loader {
  return {
    encoding: LOAD_LINES,
    async load(plan, table, path, rows) {
      const targets = plan.columns.map((column, i) =>
        conversion(column) ? `@column_${i}` : identifier(column.name),
      );
      const sets = plan.columns.flatMap((column, i) => {
        const around = conversion(column);
        return around ? [`${identifier(column.name)} = ${around.join(`@column_${i}`)}`] : [];
      });
      const { affectedRows } = await session.run(
        `LOAD DATA LOCAL INFILE 'shard' INTO TABLE ${identifier(table)} CHARACTER SET utf8mb4 (${targets.join(', ')})
         ${sets.length > 0 ? `SET ${sets.join(', ')}` : ''}`,
        () => createReadStream(path),
      );
      // With LOCAL, the server changes a value that does not fit and only warns.
      const [warning] = (await session.rows<[string, number, string]>('SHOW WARNINGS')).filter(
        ([level]) => level !== 'Note',
      );
      if (warning) {
        const [, errno, message] = warning;
        const advice = CHECK_VIOLATED.includes(errno)
          ? 'keytwin cannot make values that pass this check. Drop it for the load, or load into an empty database.'
          : "Write files, or load into an empty database of the source's kind.";
        throw new InputError(
          `cannot load ${fullName(plan)}: ${withoutValues(message).replace(/\.$/, '')}. ${advice}`,
        );
      }
      if (affectedRows !== rows)
        throw new Error(`the server took ${affectedRows} of ${rows} rows of ${fullName(plan)}.`);
    },
  };
}

function inserts(session: MysqlSession): Loader {
  return {
    encoding: INSERT_LINES,
    async load(plan, table, path) {
      const columns = plan.columns.map(({ name }) => identifier(name)).join(', ');
      for await (const rows of lineGroupsOf(path, STATEMENT_BYTES))
        await session.run(`INSERT INTO ${identifier(table)} (${columns}) VALUES ${rows.join(',')}`);
    },
  };
}

export async function loaderFor(session: MysqlSession): Promise<Loader> {
  const [[allowed] = []] = await session.rows<[string | number]>('SELECT @@local_infile');
  return Number(allowed) === 1 ? loadData(session) : inserts(session);
}
