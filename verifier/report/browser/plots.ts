// Draws the card of one key in the HTML report: a log-log plot of its rank-frequency curve, expected and found, and
// its main counts. A plot is drawn only when it scrolls near the viewport.
import { dot, gridX, gridY, line, plot, ruleX } from '@observablehq/plot';
import type { KeyData, KeySide, Point, ReportData } from '../data.js';
import { html, note, formatFigure, status } from './elements.js';

const compact = new Intl.NumberFormat('en-US', { notation: 'compact' });

/** Ticks at powers of ten, few enough to read. */
function logAxis(values: number[]): { domain: number[]; ticks: number[] } {
  const most = Math.max(10, ...values);
  const decades = Math.floor(Math.log10(most));
  const stride = Math.ceil((decades + 1) / 6);
  const ticks = Array.from({ length: Math.floor(decades / stride) + 1 }, (_, i) => 10 ** (i * stride));
  return { domain: [1, most], ticks };
}

function rankPlot({ expected, found = expected, partsAt }: KeyData): Element {
  const points = [...expected.points, ...found.points];
  const [x, y] = [logAxis(points.map(([rank]) => rank)), logAxis(points.map(([, rows]) => rows))];
  const scale = { type: 'log', tickFormat: (value: number) => compact.format(value), tickSize: 0 } as const;
  // A line through one point draws nothing.
  const lone = (side: KeySide): Point[] => (side.points.length === 1 ? side.points : []);
  return plot({
    width: 340,
    height: 190,
    marginTop: 24,
    marginRight: 16,
    marginBottom: 34,
    inset: 6,
    style: { fontSize: '11px' },
    ariaLabel: 'Rows per key against rank, both on log scales',
    x: { ...scale, ...x, label: 'rank of key' },
    y: { ...scale, ...y, label: 'rows per key' },
    marks: [
      gridX(x.ticks),
      gridY(y.ticks),
      line(expected.points, { className: 'expected', stroke: 'var(--expected)', strokeWidth: 7 }),
      dot(lone(expected), { fill: 'var(--expected)', r: 6 }),
      line(found.points, { className: 'found', stroke: 'var(--found)', strokeWidth: 1.75 }),
      dot(lone(found), { fill: 'var(--found)', r: 2.5 }),
      ruleX(partsAt === undefined ? [] : [partsAt], { stroke: 'var(--differs)', strokeDasharray: '3 3' }),
    ],
  });
}

const waiting = new WeakMap<Element, KeyData>();
const drawWhenNear = new IntersectionObserver(
  (entries) => {
    for (const { target } of entries.filter(({ isIntersecting }) => isIntersecting)) {
      drawWhenNear.unobserve(target);
      target.append(rankPlot(waiting.get(target) as KeyData));
    }
  },
  { rootMargin: '1500px' },
);

function figures({ expected, found = expected }: KeyData, reference: string): HTMLElement {
  const countsOf = ({ distinct, nulls, points }: KeySide): number[] => [distinct, nulls, points[0]?.[1] ?? 0];
  const row = (name: string, kind: string, side: KeySide): HTMLElement =>
    html(
      'tr',
      {},
      html('th', { class: `swatch ${kind}` }, name),
      ...countsOf(side).map((count, i) =>
        html(
          'td',
          { class: count === countsOf(expected)[i] ? 'figure' : 'figure differs' },
          formatFigure(count),
        ),
      ),
    );
  const head = ['', 'distinct', 'nulls', 'busiest'].map((name) => html('th', { class: 'figure' }, name));
  return html(
    'table',
    {},
    html('tr', {}, ...head),
    row(reference, 'expected', expected),
    row('twin', 'found', found),
  );
}

export function keyCard(key: KeyData, name: string, { reference }: ReportData): HTMLElement {
  const frame = html('div', { class: 'plot' });
  if (key.expected.distinct + (key.found?.distinct ?? 0) === 0) frame.append(note('No row has this key.'));
  else {
    waiting.set(frame, key);
    drawWhenNear.observe(frame);
  }
  return html(
    'figure',
    { class: key.ok ? 'panel' : 'panel failed' },
    html('figcaption', {}, html('span', { class: 'name' }, name), status(key.ok)),
    frame,
    figures(key, reference),
    ...(key.partsAt === undefined
      ? []
      : [note(`The curves first part at rank ${formatFigure(key.partsAt)}.`)]),
  );
}
