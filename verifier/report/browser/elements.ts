// Creates the DOM elements of the HTML report, in the browser. Strings become text nodes and nothing is ever parsed
// as HTML, so that a user's names stay text.
import type { Figure } from '../data.js';

export type Child = Node | string;
type Attributes = Record<string, string | number>;

function filled<T extends Element>(element: T, attributes: Attributes, children: Child[]): T {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

export function html<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  return filled(document.createElement(tag), attributes, children);
}

export function svg(
  tag: keyof SVGElementTagNameMap,
  attributes: Attributes,
  ...children: Child[]
): SVGElement {
  return filled(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);
}

export function button(label: string, onClick: () => void): HTMLElement {
  const element = html('button', { type: 'button' }, label);
  element.addEventListener('click', onClick);
  return element;
}

export function note(text: string): HTMLElement {
  return html('p', { class: 'note' }, text);
}

export function status(ok: boolean): HTMLElement {
  return html('span', { class: ok ? 'status' : 'status differs' }, ok ? '✓ ok' : '✕ differs');
}

const counts = new Intl.NumberFormat('en-US');

/** Adds thousands separators. A count of 2^53 or more arrives as a string of digits. */
export function formatFigure(figure: Figure): string {
  return typeof figure === 'string' && !/^\d+$/.test(figure)
    ? figure
    : counts.format(typeof figure === 'string' ? BigInt(figure) : figure);
}
