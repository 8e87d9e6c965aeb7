// The entry point of the script inside the HTML report. It reads the embedded data, builds the page, and redraws its
// sections when the filter changes.
import { counted } from '../../../src/errors/wording.js';
import type { ReportData } from '../data.js';
import { html, note } from './elements.js';
import { filterOf } from './filter.js';
import { sectionsOf } from './sections.js';

const TYPING_PAUSE_MS = 120;

const data = JSON.parse(document.getElementById('data')?.textContent ?? '') as ReportData;
const sections = sectionsOf(data);
const main = html('main');
const box = html('input', { type: 'search', placeholder: 'Filter by table or key', 'aria-label': 'Filter' });

function render(): void {
  const view = { data, shows: filterOf(box.value, data), onPick };
  const empty =
    box.value.trim() === '' ? 'There is nothing to show here.' : 'Nothing here matches the filter.';
  main.replaceChildren(
    ...sections.map((section) => {
      const children = section.render(view);
      const body = children.length > 0 ? children : [note(empty)];
      return html('section', { id: section.id }, html('h2', {}, section.title), ...body);
    }),
  );
}

/** A second click on the table shows everything again. */
function onPick(table: string): void {
  box.value = box.value === `"${table}"` ? '' : `"${table}"`;
  render();
  document.getElementById('graph')?.scrollIntoView();
}

let pause: number | undefined;
box.addEventListener('input', () => {
  clearTimeout(pause);
  pause = setTimeout(render, TYPING_PAUSE_MS);
});

const { ok, headline, detail } = data.verdict;
const sizes = [
  counted(data.tables.length, 'table'),
  counted(data.keys.length, 'key'),
  counted(data.joins.length, 'join'),
];
document.body.append(
  html(
    'header',
    { class: ok ? 'passed' : 'failed' },
    html('h1', {}, headline),
    html('p', {}, `${detail} ${sizes.join(', ')}.`),
  ),
  html('nav', {}, ...sections.map(({ id, title }) => html('a', { href: `#${id}` }, title)), box),
  main,
);
render();
