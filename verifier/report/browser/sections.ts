// Defines the sections of the HTML report (differences, queries, join graph, keys, joins, tables and disclosure), and
// renders each under the current filter.
import { counted } from '../../../src/errors/wording.js';
import type { JoinData, JoinEnd, KeyData, ReportData } from '../data.js';
import { html, note, formatFigure, status, type Child } from './elements.js';
import type { Filter } from './filter.js';
import { joinGraph } from './graph.js';
import { failedFirst, paged, pagedTable } from './lists.js';
import { keyCard } from './plots.js';

export interface View {
  data: ReportData;
  shows: Filter;
  onPick: (table: string) => void;
}

export interface Section {
  id: string;
  title: string;
  /** Returns the section's content under the current filter, which is empty if nothing matches. */
  render: (view: View) => Child[];
}

const FIRST_PLOTS = 12;
const PATTERN =
  'A pattern is a checksum of which kinds of key share a row. A difference in a joined table changes it too, so patterns come last.';

function keyName({ tables }: ReportData, { table, column }: KeyData): string {
  return `${tables[table]?.name}.${column}`;
}

function shownKeys({ data, shows }: View): KeyData[] {
  return data.keys.filter((key) => shows(keyName(data, key), [key.table]));
}

function shownTables(view: View): Set<number> {
  const named = view.data.tables.flatMap(({ name }, table) => (view.shows(name, [table]) ? [table] : []));
  return new Set([...named, ...shownKeys(view).map(({ table }) => table)]);
}

function differences({ data, shows }: View): Child[] {
  const shown = data.differences.filter(({ subject, tables }) => shows(subject, tables));
  const rest = `This list leaves out ${counted(data.unlisted, 'more difference')}. keytwin verify --json has them all.`;
  return [
    ...(shown.length === 0
      ? []
      : pagedTable(['subject', 'measure', data.reference, 'twin'], 2, shown, (one) => [
          one.subject,
          one.measure,
          formatFigure(one.expected),
          html('span', { class: 'differs' }, formatFigure(one.found)),
        ])),
    ...(shown.some(({ measure }) => measure === 'pattern') ? [note(PATTERN)] : []),
    ...(data.unlisted > 0 ? [note(rest)] : []),
  ];
}

function keys(view: View): Child[] {
  const { data } = view;
  const shown = failedFirst(shownKeys(view), ({ ok }) => ok);
  if (shown.length === 0) return [];
  const cards = html('div', { class: 'cards' });
  return [
    note(
      `Rows per key from the busiest key to the rarest, on log scales. Where they match, the twin's thin line runs inside the ${data.reference}'s band.`,
    ),
    cards,
    paged(cards, shown, FIRST_PLOTS, (key) => keyCard(key, keyName(data, key), data)),
  ];
}

function joins({ data, shows }: View): Child[] {
  const endsOf = ([left, right]: JoinData): [JoinEnd, JoinEnd] => [
    data.ends[left] as JoinEnd,
    data.ends[right] as JoinEnd,
  ];
  const shown = data.joins.filter((join) => {
    const [left, right] = endsOf(join);
    return shows(`${left.name} = ${right.name}`, [left.table, right.table]);
  });
  if (shown.length === 0) return [];
  const head = ['join', `rows in ${data.reference}`, 'rows in twin', 'result'];
  const sorted = failedFirst(shown, ([, , ok]) => ok === 1);
  return pagedTable(head, 1, sorted, (join) => {
    const [, , ok, expected, found = expected] = join;
    const [left, right] = endsOf(join);
    return [`${left.name} = ${right.name}`, formatFigure(expected), formatFigure(found), status(ok === 1)];
  });
}

function tables(view: View): Child[] {
  const ids = shownTables(view);
  const matching = view.data.tables.filter((_, id) => ids.has(id));
  const causesFirst = failedFirst(matching, ({ hasOwnDifference }) => !hasOwnDifference);
  const shown = failedFirst(causesFirst, ({ ok }) => ok);
  if (shown.length === 0) return [];
  const head = ['table', 'keys', `rows in ${view.data.reference}`, 'rows in twin', 'result'];
  return pagedTable(head, 1, shown, ({ name, keys: count, rows, ok }) => [
    name,
    formatFigure(count),
    formatFigure(rows.expected),
    formatFigure(rows.found ?? 'not measured'),
    status(ok),
  ]);
}

function queries({ data, shows }: View): Child[] {
  const shown = (data.queries ?? []).filter(({ name }) => shows(name, []));
  if (shown.length === 0) return [];
  const head = [
    'query',
    'not kept',
    'rows in source',
    'rows in twin',
    'groups in source',
    'groups in twin',
    'result',
  ];
  const sorted = failedFirst(shown, (query) => query.status === 'exact');
  return pagedTable(head, 2, sorted, (query) => [
    query.name,
    query.reason,
    ...query.counts.map(formatFigure),
    query.status === 'unchecked' ? 'not checked' : status(query.status === 'exact'),
  ]);
}

/** This section is never filtered, because a part of it could be mistaken for the whole. */
function disclosure({ data }: View): Child[] {
  const items = data.disclosed.map(({ sentence, tables: where, columns }) => {
    const scope = where.length === data.tables.length ? 'every table' : counted(where.length, 'table');
    const summary = columns.length > 0 ? `${counted(columns.length, 'column')}, in ${scope}` : `For ${scope}`;
    const names = html('p', { class: 'name' }, (columns.length > 0 ? columns : where).join(', '));
    return html('li', {}, sentence, html('details', {}, html('summary', {}, summary), names));
  });
  return [
    html('ul', { class: 'panel' }, ...items),
    note(
      'This is pseudonymisation, not anonymity. This page holds names and counts, and no hash or value of a row.',
    ),
  ];
}

export function sectionsOf({ differences: failed, queries: run, reference }: ReportData): Section[] {
  return [
    ...(failed.length === 0 ? [] : [{ id: 'differences', title: 'Differences', render: differences }]),
    ...(run ? [{ id: 'queries', title: 'Queries', render: queries }] : []),
    {
      id: 'graph',
      title: 'Join graph',
      render: (view) => joinGraph(view.data, shownTables(view), view.onPick),
    },
    { id: 'keys', title: 'Keys', render: keys },
    { id: 'joins', title: 'Joins', render: joins },
    { id: 'tables', title: 'Tables', render: tables },
    {
      id: 'disclosure',
      title: reference === 'source' ? 'What histograms would disclose' : 'What the histograms disclose',
      render: disclosure,
    },
  ];
}
