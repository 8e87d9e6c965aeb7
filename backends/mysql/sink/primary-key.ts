// Handles MySQL servers on which every table must be created with a primary key. Keys are normally added once the
// rows are in, which is faster. Such a server refuses a table with no primary key, or gives it an invisible one that
// cannot be replaced.
import type { MysqlSession } from '../client.js';
import type { Plan } from '../../../src/plan/plan.js';
import type { Index } from '../../../src/schema/structure.js';
import { fullName } from '../../../src/schema/types.js';
import { freeName } from '../../../src/sinks/schema/supported-ddl.js';

/** The setting, if one is on, by which every table must be created with a primary key. */
export async function primaryKeySetting(session: MysqlSession): Promise<string | undefined> {
  const settings = await session.rows<[string, string]>(`SHOW VARIABLES WHERE variable_name IN
    ('sql_require_primary_key', 'sql_generate_invisible_primary_key', 'innodb_force_primary_key')`);
  return settings.find(([, value]) => value === 'ON')?.[0];
}

export function primaryKeyOf({ structure }: Plan): Index | undefined {
  return structure.indexes.find(({ kind }) => kind === 'primary');
}

/** The column that a table with no primary key gets on such a server. MySQL calls its own `my_row_id`. */
export function surrogateKeyOf({ columns }: Plan): string {
  return freeName(new Set(columns.map(({ name }) => name.toLowerCase())), 'my_row_id', 'keytwin', 64);
}

export function surrogateKeyNotices(plan: Plan, setting: string | undefined): string[] {
  if (setting === undefined || primaryKeyOf(plan)) return [];
  return [
    `${fullName(plan)} has no primary key, and the server has ${setting} on, so it gets the invisible column ${surrogateKeyOf(plan)} as one.`,
  ];
}
