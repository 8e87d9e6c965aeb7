// ZetaSQL evaluates queries and no script. This takes the statements that keytwin prints apart, and has it evaluate their queries.
import { invalid } from './catalog.js';
import { query } from './work.js';

const STATEMENT =
  /^(?:--.*\n)*(CREATE TEMP TABLE|CREATE TABLE|INSERT INTO|DROP TABLE) (`.+?`|\w+)(?: CLUSTER BY \w+| OPTIONS \(.*\))?(?: AS)?\n?([^]*)$/;

/** Temporary tables are kept in `dataset`. */
export async function runScript(standIn, script, dataset, location) {
  const qualified = script.replace(/\bkeytwin_\d+_\w+/g, (name) => `\`${dataset}.${name}\``);
  for (const statement of qualified.split(/;\n/).filter(Boolean)) {
    const [, verb, name, select] = STATEMENT.exec(statement) ?? [];
    if (!verb) throw invalid(`the stand-in does not run ${statement.slice(0, 80)}`);
    const [projectId, datasetId, tableId] = name.slice(1, -1).split('.');
    const destinationTable = { projectId, datasetId, tableId };
    if (verb.startsWith('CREATE')) standIn.catalog.create(destinationTable, {});
    else standIn.catalog.table(destinationTable);
    if (verb === 'DROP TABLE') standIn.catalog.tables.delete(name.slice(1, -1));
    else
      await query(
        standIn,
        { query: select, useLegacySql: false, destinationTable, writeDisposition: 'WRITE_APPEND' },
        location,
      );
  }
}
