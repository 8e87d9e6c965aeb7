// Draws the HTML report's join graph as SVG, with a node for each table and an edge for each pair that shares key
// values. Pointing at a table highlights its neighbours, and clicking it filters the report.
import { counted } from '../../../src/errors/wording.js';
import type { EdgeData, ReportData, TableData } from '../data.js';
import { html, note, formatFigure, svg, type Child } from './elements.js';
import { layOut, type Cell } from './layout.js';

const WIDTH = 1120;
const MAX_COLUMNS = 6;
/** In pixels, as the style sheet sets them. */
const [LETTER_WIDTH, MIN_ROW_HEIGHT] = [7.3, 22];
/** From this height on, a row has room for a name and a row count under each node. Below it, the name goes beside. */
const TALL_ROW = 60;
/** The room to the left of a crowded node, for the edges within its column. */
const GUTTER = 26;
const EDGES_PER_TABLE = 3;
const MIN_EDGE_BUDGET = 30;

type Position = [x: number, y: number];

function tablesIn(edges: EdgeData[]): number[] {
  return [...new Set(edges.flatMap(([left, right]) => [left, right]))];
}

/** Returns all the edges if they are few. Otherwise it returns the main ones, and the first of those that failed. */
function drawable(edges: EdgeData[], focus: Set<number>): EdgeData[] {
  const budget = Math.max(MIN_EDGE_BUDGET, EDGES_PER_TABLE * focus.size);
  if (edges.length <= budget) return edges;
  const main = edges.filter(([, , , isMain]) => isMain);
  const failed = edges.filter(([, , ok, isMain]) => !ok && !isMain);
  const drawn = [...main, ...failed.slice(0, MIN_EDGE_BUDGET)];
  return drawn.length > 0 ? drawn : edges.slice(0, budget);
}

/** An edge is curved, so that it does not seem to end at another node that it passes. */
function pathBetween([x1, y1]: Position, [x2, y2]: Position): string {
  if (x1 === x2 && y1 === y2) return `M${x1},${y1}c-26,-24 26,-24 0,0`;
  const bend = Math.min(Math.abs(y2 - y1) / 3, 1.8 * GUTTER);
  return `M${x1},${y1}Q${(x1 + x2) / 2 - bend},${(y1 + y2) / 2 + Math.abs(x2 - x1) / 16} ${x2},${y2}`;
}

/** Cuts the middle out of a long name, since the names in one schema tend to differ at their ends. */
function shortened(name: string, most: number): string {
  const letters = Array.from(name);
  const head = Math.floor((most - 1) / 2);
  return letters.length <= most
    ? name
    : `${letters.slice(0, head).join('')}…${letters.slice(head + 1 - most).join('')}`;
}

function nodeOf(
  { name, rows, hasOwnDifference }: TableData,
  [x, y]: Position,
  letters: number,
  isTall: boolean,
): SVGElement {
  const size = counted(rows.expected, 'row');
  return svg(
    'g',
    {
      class: hasOwnDifference ? 'node differs' : 'node',
      transform: `translate(${x},${y})`,
      tabindex: 0,
      role: 'button',
    },
    svg('title', {}, `${name}: ${size}${hasOwnDifference ? ', differs' : ''}`),
    svg('circle', { r: isTall ? 7 : 4 }),
    svg(
      'text',
      isTall ? { y: 23, 'text-anchor': 'middle' } : { x: 8, y: 4 },
      shortened(hasOwnDifference ? `✕ ${name}` : name, letters),
    ),
    ...(isTall ? [svg('text', { y: 38, 'text-anchor': 'middle', class: 'rows' }, size)] : []),
  );
}

function drawing(data: ReportData, edges: EdgeData[], onPick: (table: string) => void): SVGElement {
  const ids = tablesIn(edges);
  const columns = Math.min(MAX_COLUMNS, Math.ceil(Math.sqrt(ids.length)) + 1);
  const rows = Math.ceil((ids.length * 1.5) / columns);
  const [cellWidth, cellHeight] = [WIDTH / columns, Math.max(MIN_ROW_HEIGHT, Math.min(100, 560 / rows))];
  const isTall = cellHeight >= TALL_ROW;
  const cells = layOut(
    ids,
    edges.map(([left, right]) => [left, right]),
    columns,
    rows,
  );
  const positionOf = (id: number): Position => {
    const { column, row } = cells.get(id) as Cell;
    return [column * cellWidth + (isTall ? cellWidth / 2 : GUTTER), 12 + (row + 0.3) * cellHeight];
  };

  const lines = edges.map(([left, right, ok]) => ({
    ends: [left, right],
    element: svg('path', {
      class: ok ? 'edge' : 'edge differs',
      d: pathBetween(positionOf(left), positionOf(right)),
    }),
  }));
  const root = svg('svg', { class: 'graph', viewBox: `0 0 ${WIDTH} ${rows * cellHeight + 24}` });
  const nodes = new Map<number, SVGElement>();
  function highlight(id?: number): void {
    const near = new Set(lines.flatMap(({ ends }) => (ends.some((end) => end === id) ? ends : [])));
    root.classList.toggle('pointed', id !== undefined);
    for (const { ends, element } of lines) element.classList.toggle('lit', ends.includes(id ?? -1));
    for (const [other, node] of nodes) node.classList.toggle('lit', near.has(other));
  }
  for (const id of ids) {
    const table = data.tables[id] as TableData;
    const node = nodeOf(table, positionOf(id), Math.floor((cellWidth - GUTTER - 8) / LETTER_WIDTH), isTall);
    for (const type of ['pointerenter', 'focus']) node.addEventListener(type, () => highlight(id));
    for (const type of ['pointerleave', 'blur']) node.addEventListener(type, () => highlight());
    node.addEventListener('click', () => onPick(table.name));
    node.addEventListener('keydown', ({ key }) => {
      if (key === 'Enter') onPick(table.name);
    });
    nodes.set(id, node);
  }
  root.append(...lines.map(({ element }) => element), ...nodes.values());
  return root;
}

/** The tables in `focus` and those they join. */
export function joinGraph(data: ReportData, focus: Set<number>, onPick: (table: string) => void): Child[] {
  const edges = data.edges.filter(([left, right]) => focus.has(left) || focus.has(right));
  if (edges.length === 0) return [];
  const drawn = drawable(edges, focus);
  const joined = new Set(tablesIn(edges));
  const alone = [...focus].filter((id) => !joined.has(id)).length;
  const sentences = [
    'A line links tables whose keys meet, and is dashed red if a join of theirs differs. Click a table to show only it.',
    drawn.length < edges.length &&
      `Of ${formatFigure(edges.length)} such pairs, ${formatFigure(drawn.length)} are drawn: the closest partner of each key, and the first that differ.`,
    alone > 0 && `Left out: ${counted(alone, 'table')} with no join.`,
  ];
  return [
    note(sentences.filter(Boolean).join(' ')),
    html('div', { class: 'panel' }, drawing(data, drawn, onPick)),
  ];
}
