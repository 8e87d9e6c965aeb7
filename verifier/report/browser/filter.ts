// Turns the text in the HTML report's search box into a test of which tables, keys and joins to show.
import type { ReportData } from '../data.js';

/** Whether to show something that has this name and belongs to these tables. */
export type Filter = (name: string, tables: (number | undefined)[]) => boolean;

/** A table's name in double quotes picks that table alone. Other text is looked for anywhere in a name. */
export function filterOf(text: string, { tables }: ReportData): Filter {
  const exact = tables.findIndex(({ name }) => `"${name}"` === text.trim());
  if (exact >= 0) return (_, owners) => owners.includes(exact);
  const part = text.trim().toLowerCase();
  return (name) => part === '' || name.toLowerCase().includes(part);
}
