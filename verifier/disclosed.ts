// Summarises what a set of histograms discloses, for `inspect` and the HTML report. A sentence that is true of
// several tables is given once, with the list of those tables.
import { listed } from '../src/errors/wording.js';
import { disclosure } from '../src/histogram/disclosure.js';
import type { Manifest } from '../src/histogram/manifest.js';
import { fullName } from '../src/schema/types.js';

/** One kind of thing that histograms disclose, said once for all the tables that it is true of. */
export interface Disclosed {
  sentence: string;
  tables: string[];
  /** As `table.column`. The sentence names only the first few. */
  columns: string[];
}

/** A placeholder for the column names in a sentence. No name can hold this character. */
const NAMES = '\0';
const MAX_NAMED = 6;

export function disclosedBy(manifests: Manifest[]): Disclosed[] {
  const groups = new Map<string, Omit<Disclosed, 'sentence'>>();
  for (const manifest of manifests) {
    const table = fullName(manifest);
    for (const sentence of disclosure(manifest, (names) => NAMES + JSON.stringify(names) + NAMES)) {
      const [before = '', names, ...after] = sentence.split(NAMES);
      const template = [before, ...after].join(NAMES);
      const group = groups.get(template) ?? { tables: [], columns: [] };
      group.tables.push(table);
      group.columns.push(...(JSON.parse(names ?? '[]') as string[]).map((name) => `${table}.${name}`));
      groups.set(template, group);
    }
  }
  return [...groups].map(([template, group]) => ({
    sentence: template.replace(NAMES, () => listed(group.columns, MAX_NAMED)),
    ...group,
  }));
}
