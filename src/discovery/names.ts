// Judges from the names of columns and tables alone whether a column is a key, and how likely it is to reference
// another column. For example, `orders.user_id` agrees well with `users.id`. Nothing here looks at a value.
import type { Structure } from '../schema/structure.js';
import { fullName, isExactNumeric, isIdentifierType, type Column, type TableName } from '../schema/types.js';

export interface KeyCandidate {
  table: TableName;
  column: Column;
}

const KEY_WORDS = /^(id|ids|key|uuid|guid|sk|fk|pk|ref)$/;
/** The last words of business keys, such as `cust_no`. Unlike an id, one of these is often joined to nothing. */
const CODE_WORDS = /^(no|nr|nbr|num|number|code|cd|sku|isbn|ean|upc)$/;
/** A column with such a word in its name references a row of its own table. */
const UPWARD = /^(parent|manager|supervisor|boss|report|reportsto|reply|referred|mentor)$/;
/** English words that end in "id", as opposed to names such as `postid`. */
const NOT_IDS = /paid$|^(is|in)?valid$|^(uuid|guid|grid|void|fluid|liquid|hybrid|android|covid|acid|solid)$/;
/** The last words of measures and descriptions, which many tables have and nobody joins on. */
const ATTRIBUTES = new RegExp(
  `(count|name|price|amount|total)$|^(${[
    'title|description|body|text|content|comment|note|message|label|value|val|data|payload|password',
    'statu|state|type|kind|level|priority|flag|active|enabled|deleted|version|position|rank',
    'quantity|qty|cost|cent|balance|tax|discount|score|rating|view|age|size|length|width|height|weight|duration',
    'at|on|time|timestamp|created|updated|.',
  ].join('|')})$`,
);
const IRREGULAR_PLURALS = new Map([
  ['people', 'person'],
  ['children', 'child'],
]);

/**
 * Splits a name in snake, camel or upper case into singular words in lower case. `orderkey` and `postid` are two
 * words each.
 */
function wordsOf(name: string): string[] {
  const spaced = name
    .replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2')
    .toLowerCase()
    .replace(/(?<=\p{L}{3})key\b/u, ' key')
    .replace(/\p{L}{3,}id$/u, (word) => (NOT_IDS.test(word) ? word : word.replace(/(uu)?id$/, ' id')));
  return (spaced.match(/\p{L}+/gu) ?? []).map(
    (word) =>
      IRREGULAR_PLURALS.get(word) ??
      word.replace(/ies$/, 'y').replace(/(?<=ss|x|ch|sh)es$|(?<=..[^s])s$/, ''),
  );
}

/** Returns one stem for `movie` and `movies`, for `status` and `statuses`, or for `order_item` and `orderitems`. */
function stemOf(words: string[]): string {
  return words
    .join('')
    .replace(/(?<=...)[es]+$/, '')
    .replace(/y$/, 'i');
}

/** The stems of a name's last word, its last two words, and so on. */
function endingsOf(words: string[]): string[] {
  return words.map((_, start) => stemOf(words.slice(start)));
}

export function mayBeKey({ type }: Column): boolean {
  return isIdentifierType(type) || (type.kind === 'decimal' && !type.scale);
}

/**
 * Whether the column is named like `id`, `user_id`, `OwnerUserId`, `o_custkey` or an integer `created_by`. Any UUID
 * column counts too.
 */
export function isNamedAsKey(column: Column): boolean {
  const words = wordsOf(column.name);
  return (
    mayBeKey(column) &&
    (column.type.kind === 'uuid' ||
      KEY_WORDS.test(words.at(-1) ?? '') ||
      (words.length > 1 && (words[0] === 'id' || (words.at(-1) === 'by' && isExactNumeric(column.type)))))
  );
}

export function isNamedAsCode(column: Column): boolean {
  return mayBeKey(column) && CODE_WORDS.test(wordsOf(column.name).at(-1) ?? '');
}

/** A number with a plural name, such as `UpVotes`, counts things and references none of them. */
function isNamedAsCount(column: Column): boolean {
  return isExactNumeric(column.type) && !isNamedAsKey(column) && /[^su]s$/i.test(column.name);
}

export function isNamedAsAttribute(column: Column): boolean {
  const { name } = column;
  if (isNamedAsCount(column)) return true;
  const last = wordsOf(name).at(-1) ?? '';
  return ATTRIBUTES.test(last) && last !== 'account' && !/^user_?name$/i.test(name);
}

/** Whether it is an integer that an index starts with. */
export function isIndexedInteger(structure: Structure | undefined, column: Column): boolean {
  const { indexes = [] } = structure ?? {};
  return column.type.kind === 'integer' && indexes.some(({ parts }) => parts[0]?.column === column.name);
}

export function qualifiedName({ table, column }: KeyCandidate): string {
  return `${fullName(table)}.${column.name}`;
}

/** A column's name, parsed once, since each is compared with all others. */
export interface ParsedName {
  table: string;
  schema?: string;
  isText: boolean;
  isKey: boolean;
  isCount: boolean;
  /** Whether it is named for its own table, as `id` and `orders.o_orderkey` are. */
  isOwn: boolean;
  isUpward: boolean;
  /** What the name says besides "key". For both `l_orderkey` and `order_id`, that is `order`. */
  subject: string;
  endings: string[];
  /** Whether the subject is one run of letters, in which words cannot be told apart, as in `owneruserid`. */
  isRunTogether: boolean;
  tableEndings: string[];
  /** The table's name and then the subject, as `currency_code` is for `currencies.code`. */
  withTable: string;
  /** This is equal for two columns of the same name, and absent where a name is too common to suggest a join. */
  shared?: string;
}

export function parseName({ table, column }: KeyCandidate): ParsedName {
  const all = wordsOf(column.name);
  const said = all.filter((word) => !KEY_WORDS.test(word));
  const hasPrefix = said.length > 1 && (said[0]?.length ?? 0) <= 2;
  const words = hasPrefix ? said.slice(1) : said;
  const tableWords = wordsOf(table.table).filter((word) => !/^(dim|tbl|table|ref)$/.test(word));
  const [subject, tableStem, isKey] = [stemOf(words), stemOf(tableWords), isNamedAsKey(column)];
  return {
    table: fullName(table),
    schema: table.schema,
    isText: column.type.kind === 'text',
    isKey,
    isCount: isNamedAsCount(column),
    isOwn: tableStem.startsWith(subject) || tableStem.endsWith(subject),
    isUpward: words.some((word) => UPWARD.test(word)),
    subject,
    endings: endingsOf(words),
    isRunTogether: isKey && /^(\p{Ll}+|\p{Lu}+)$/u.test(column.name),
    tableEndings: endingsOf(tableWords),
    withTable: stemOf([...tableWords, ...words]),
    shared: subject === '' || (!isKey && isNamedAsAttribute(column)) ? undefined : stemOf(all),
  };
}

/**
 * Scores from 0 to 5 how strongly the names say that `child` references `parent`. Against `users.id`, `user_id`
 * scores 5 and `owner_user_id` 4. Two columns that merely have the same name score 1, and unrelated names 0.
 */
export function nameAgreement(child: ParsedName, parent: ParsedName): number {
  const endsIn = (stem = ''): boolean =>
    stem !== '' &&
    (child.endings.includes(stem) ||
      (child.isRunTogether && stem.length > 2 && child.subject.endsWith(stem)));
  const [table] = parent.tableEndings;
  const isRowId = parent.isKey && parent.isOwn;
  if (child === parent || child.isCount) return 0;
  if (child.table === parent.table && child.isUpward) return parent.isOwn ? 4 : 0;
  if (isRowId && endsIn(table)) return child.subject === table ? 5 : 4;
  // Django puts the application's name before a table's, so `user_id` references `auth_user.id`.
  if (isRowId && child.isKey && parent.tableEndings.includes(child.subject)) return 3;
  if (child.isKey && endsIn(parent.subject)) return parent.isOwn ? 3 : 2;
  if (parent.subject !== '' && endsIn(parent.withTable)) return 3;
  if (child.isText && endsIn(table)) return 2;
  return child.table !== parent.table && child.shared !== undefined && child.shared === parent.shared ? 1 : 0;
}
