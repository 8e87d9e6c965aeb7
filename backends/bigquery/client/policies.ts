// Finds the access policies on a BigQuery table's rows and columns, and refuses a job that would remove them.
// BigQuery drops such policies when a job replaces the table's rows.
import { InputError } from '../../../src/errors/input-error.js';
import { pathOf, type BigQueryApi, type TableResource } from './client.js';
import { nameOf, type TableRef } from './names.js';

type Fields = NonNullable<TableResource['schema']>['fields'];

function hasPolicyTags(fields: Fields = []): boolean {
  return fields.some(
    (field) => field.policyTags?.names?.length || field.dataPolicies?.length || hasPolicyTags(field.fields),
  );
}

/** Fails if the table has row access policies. Gives a notice if the account may not list them. */
export async function refuseRowPolicies(
  api: BigQueryApi,
  ref: TableRef,
  consequence: string,
  advice: string,
): Promise<string[]> {
  const { project, path } = pathOf(ref);
  const found = await api.call<{ rowAccessPolicies?: unknown[] }>(
    `list the row access policies of ${nameOf(ref)}`,
    { project, path: `${path}/rowAccessPolicies` },
    [403],
  );
  if (found?.rowAccessPolicies?.length)
    throw new InputError(`${nameOf(ref)} has row access policies, ${consequence}. ${advice}.`);
  return found
    ? []
    : [
        `keytwin could not check ${nameOf(ref)} for row access policies, ${consequence}. Grant this account bigquery.rowAccessPolicies.list.`,
      ];
}

/** Fails if writing to the table with this disposition would remove a policy. Gives notices. */
export async function protectPolicies(
  api: BigQueryApi,
  ref: TableRef,
  table: TableResource,
  writeDisposition: string,
): Promise<string[]> {
  if (writeDisposition === 'WRITE_APPEND') return [];
  const [consequence, advice] = ['which BigQuery removes when the rows are replaced', 'Choose a new table'];
  if (writeDisposition === 'WRITE_TRUNCATE' && hasPolicyTags(table.schema?.fields))
    throw new InputError(`${nameOf(ref)} has access policies on its columns, ${consequence}. ${advice}.`);
  return refuseRowPolicies(api, ref, consequence, advice);
}
