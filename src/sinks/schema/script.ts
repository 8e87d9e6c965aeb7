import type { Plan } from '../../plan/plan.js';
import { leftOutNotices } from '../../schema/structure.js';
import { fullName } from '../../schema/types.js';
import { fileNameOf } from '../../disk/paths.js';
import { backendNamed } from '../../backend/lookup.js';
import type { SchemaDdl, SinkOptions } from '../../backend/sink.js';

/** The dialect of a twin whose source is not a database with a dialect of its own. */
const DEFAULT_DIALECT = 'postgres';

/** The first line, by which a later run knows the script for its own, and for the same tables. */
function headerOf(plans: Plan[]): string {
  return `-- The schema of a keytwin twin of ${JSON.stringify(plans.map(fullName))}`;
}

/** `schema.sql`, unless that is another run's or the user's. `firstLineOf` gives undefined for a name that is free. */
export async function scriptName(
  plans: Plan[],
  firstLineOf: (name: string) => Promise<string | undefined>,
): Promise<{ name: string; isTaken: boolean }> {
  for (let number = 0; ; number++) {
    const name =
      number === 0
        ? 'schema.sql'
        : `schema-${fileNameOf(fullName(plans[0] as Plan))}${number > 1 ? `-${number}` : ''}.sql`;
    const line = await firstLineOf(name);
    if (line === undefined || line === headerOf(plans)) return { name, isTaken: line !== undefined };
  }
}

/** Statements that make the twin's tables, and then its constraints and indexes. */
export async function schemaScript(
  given: Plan[],
  dialect: SinkOptions['dialect'],
): Promise<{ text: string; notices: string[] }> {
  const own = backendNamed(dialect ?? given[0]?.system ?? DEFAULT_DIALECT);
  const ddl = await (own.schemaDdl?.(given) ?? backendNamed(DEFAULT_DIALECT).schemaDdl?.(given));
  const { products, plans, beforeRows, afterRows } = ddl as SchemaDdl;
  const notices = leftOutNotices(plans.flatMap(({ structure }) => structure.leftOut));
  const statements = (all: string[]): string[] => all.map((sql) => `${sql};\n`);
  const lines = [
    headerOf(given),
    `-- For ${products}.`,
    ...notices.map((notice) => `-- ${notice.replace(/\p{Cc}/gu, ' ')}`),
    '',
    ...statements(beforeRows),
    '-- Load the rows here: what follows is faster, and always possible, once they are in.\n',
    ...statements(afterRows),
  ];
  return { text: lines.join('\n'), notices };
}
