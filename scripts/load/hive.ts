// Reads the partition columns of a Hive layout, such as dt in sales/dt=2024-01-01/part-0.parquet, from file names.
// BigQuery fills those columns if a load job names them and the folder that they start in.
import { InputError } from '../../src/errors/input-error.js';
import { listed, quoted } from '../../src/errors/wording.js';
import type { Field } from '../../backends/bigquery/types.js';
import type { ListedFile } from './listing.js';

/** What Hive and Spark write for NULL. */
const DEFAULT_PARTITION = '__HIVE_DEFAULT_PARTITION__';
const MAX_KEYS = 10;
const ADVICE = 'or give --ignore-hive-folders to load only the columns that are in the files';

/** A column's type is the first of these that fits all its values, or else STRING. A leading zero keeps a number text. */
const TYPES: [string, RegExp][] = [
  ['INTEGER', /^(?:0|-?[1-9]\d{0,17})$/],
  ['DATE', /^\d{4}-(?:0[1-9]|1[0-2])-(?:0[1-9]|[12]\d|3[01])$/],
  ['TIMESTAMP', /^\d{4}-\d\d-\d\d[ T]\d\d:\d\d:\d\d(?:\.\d{1,6})?(?:Z|[+-]\d\d(?::\d\d)?)?$/],
];

const folderOf = (uri: string): string => uri.slice(0, uri.lastIndexOf('/'));

/** The `key=value` folders right above a file, outermost first. */
function pairsOf(folder: string): { key: string; value: string }[] {
  const parts = folder.split('/');
  return parts.slice(parts.findLastIndex((part) => part.indexOf('=') < 1) + 1).map((part) => {
    const [key = '', ...value] = part.split('=');
    return { key, value: value.join('=') };
  });
}

function unescaped(value: string): string {
  return value.replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
}

/** The folder above a file's last `levels` folders. */
export function hiveRoot(uri: string, levels: number): string {
  return uri
    .split('/')
    .slice(0, -1 - levels)
    .join('/');
}

/** The columns that the folders give, typed by all their values so that every job agrees. */
export function hiveColumns(files: ListedFile[]): { columns: Field[]; notices: string[] } {
  const folders = [...new Set(files.map(({ uri }) => folderOf(uri)))];
  const paths = folders.map(pairsOf);
  const [keys = [], ...others] = paths.map((pairs) => pairs.map(({ key }) => key));
  const odd = others.findIndex((names) => names.join('/') !== keys.join('/'));
  if (odd >= 0)
    throw new InputError(
      `${folders[0]} and ${folders[odd + 1]} have different Hive partition folders. Load each layout in a run of its own, ${ADVICE}.`,
    );
  const bad = keys.find((key, index) => !/^[a-z_]\w*$/i.test(key) || keys.indexOf(key) < index);
  if (bad !== undefined || keys.length > MAX_KEYS)
    throw new InputError(
      `BigQuery cannot make ${bad === undefined ? `more than ${MAX_KEYS} columns` : `a column ${quoted(bad)}`} from the folders of ${folders[0]}. Rename them, ${ADVICE}.`,
    );

  const notices: string[] = [];
  const columns = keys.map((name, level) => {
    const values = [...new Set(paths.map((pairs) => pairs[level]?.value ?? ''))];
    const special = values.find((value) => value === DEFAULT_PARTITION || unescaped(value) !== value);
    if (special !== undefined)
      notices.push(
        `BigQuery itself reads folder names such as ${name}=${special}, and does not document how it treats escapes or NULL in them. Check the values of ${quoted(name)} after the load.`,
      );
    const known = values.filter((value) => value !== DEFAULT_PARTITION).map(unescaped);
    const [type = 'STRING'] =
      TYPES.find(([, form]) => known.length > 0 && known.every((one) => form.test(one))) ?? [];
    return { name, type };
  });
  const higher = folders.flatMap(
    (folder) => hiveRoot(`${folder}/`, keys.length).match(/(?<=\/)[^/=]+(?==)/g) ?? [],
  );
  if (higher.length > 0)
    notices.push(
      `The folders named ${listed([...new Set(higher)].map((key) => `${key}=`))} fill no column, because other folders lie between them and the files.`,
    );
  return { columns, notices };
}
