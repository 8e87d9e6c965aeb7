// Renders the long lists and tables of the HTML report a page at a time, with buttons that show more.
import { button, html, formatFigure, type Child } from './elements.js';

const MAX_AT_ONCE = 1000;
const FIRST_ROWS = 15;

/** Puts the first few items in `list`, and gives the line with the buttons that add more. */
export function paged<T>(
  list: HTMLElement,
  items: T[],
  first: number,
  render: (item: T) => Node,
): HTMLElement {
  const line = html('p', { class: 'note more' });
  let shown = 0;
  function show(count: number): void {
    list.append(...items.slice(shown, shown + count).map(render));
    shown += count;
    const rest = items.length - shown;
    const next = Math.min(shown, MAX_AT_ONCE);
    line.hidden = rest <= 0;
    line.replaceChildren(`${formatFigure(shown)} of ${formatFigure(items.length)}`);
    if (next < rest) line.append(button(`Show ${formatFigure(next)} more`, () => show(next)));
    if (rest <= MAX_AT_ONCE) line.append(button('Show all', () => show(rest)));
  }
  show(first);
  return line;
}

/** The first `names` columns are set to the left, and the figures after them to the right. */
export function pagedTable<T>(
  head: string[],
  names: number,
  items: T[],
  cells: (item: T) => Child[],
): Child[] {
  const row = (tag: 'th' | 'td', children: Child[]): HTMLElement =>
    html('tr', {}, ...children.map((child, i) => html(tag, { class: i < names ? 'name' : 'figure' }, child)));
  const body = html('tbody');
  const more = paged(body, items, FIRST_ROWS, (item) => row('td', cells(item)));
  return [html('div', { class: 'panel' }, html('table', {}, html('thead', {}, row('th', head)), body)), more];
}

export function failedFirst<T>(items: T[], isOk: (item: T) => boolean): T[] {
  return [...items.filter((item) => !isOk(item)), ...items.filter(isOk)];
}
