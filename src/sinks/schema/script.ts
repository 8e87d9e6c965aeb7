// Makes the schema.sql that lies beside a twin's files in a folder. It creates the twin's tables and then their
// constraints and indexes, in statements that the backend of the chosen dialect prints.
import { backendNamed } from '../../backend/lookup.js';
import type { SchemaDdl, SinkOptions } from '../../backend/sink.js';
import { fileNameOf } from '../../disk/paths.js';
import type { Plan } from '../../plan/plan.js';
import { leftOutNotices } from '../../schema/structure.js';
import { fullName } from '../../schema/types.js';
import { LongNameError } from './supported-ddl.js';

/** The dialect for a twin whose source has none of its own, such as a file. */
const DEFAULT_DIALECT = 'postgres';

interface SchemaScript {
  name: string;
  /** Set if an earlier run's script for the same tables has that name. It must be replaced, or removed. */
  hasEarlier: boolean;
  /** Absent if the dialect cannot have these tables. */
  text?: string;
}

/** The first line, by which a later run recognizes a script as keytwin's, and as one for the same tables. */
function headerOf(plans: Plan[]): string {
  return `-- The schema of a keytwin twin of ${JSON.stringify(plans.map(fullName))}`;
}

async function scriptText(
  given: Plan[],
  dialect: SinkOptions['dialect'],
  notices: string[],
): Promise<string> {
  const chosen = backendNamed(dialect ?? given[0]?.system ?? DEFAULT_DIALECT);
  const ddl = await (chosen.schemaDdl?.(given) ?? backendNamed(DEFAULT_DIALECT).schemaDdl?.(given));
  const { products, plans, beforeRows, afterRows } = ddl as SchemaDdl;
  const leftOut = leftOutNotices(plans.flatMap(({ structure }) => structure.leftOut));
  notices.push(...leftOut);
  const statements = (all: string[]): string[] => all.map((sql) => `${sql};\n`);
  return [
    headerOf(given),
    `-- For ${products}.`,
    ...leftOut.map((notice) => `-- ${notice.replace(/\p{Cc}/gu, ' ')}`),
    '',
    ...statements(beforeRows),
    '-- Load the rows here: what follows is faster, and always possible, once they are in.\n',
    ...statements(afterRows),
  ].join('\n');
}

/**
 * Returns the script, and adds to `notices`. Its name is `schema.sql`, unless the user or a run for other tables has
 * taken that. `firstLineOf` reads a file of the folder, and returns undefined if there is none.
 */
export async function schemaScript(
  plans: Plan[],
  dialect: SinkOptions['dialect'],
  notices: string[],
  firstLineOf: (name: string) => Promise<string | undefined>,
): Promise<SchemaScript> {
  for (let number = 0; ; number++) {
    const name =
      number === 0
        ? 'schema.sql'
        : `schema-${fileNameOf(fullName(plans[0] as Plan))}${number > 1 ? `-${number}` : ''}.sql`;
    const line = await firstLineOf(name);
    if (line !== undefined && line !== headerOf(plans)) continue;
    const text = await scriptText(plans, dialect, notices).catch((error: unknown) => {
      if (!(error instanceof LongNameError)) throw error;
      notices.push(`The folder has no ${name}, since ${error.reason}.`);
      return undefined;
    });
    return { name, hasEarlier: line !== undefined, text };
  }
}
