// Lists every string in a manifest, so that the data's owner can review all the text that a histogram would share. It
// knows nothing of the manifest's members, so it cannot miss one that is added later.

/** The different strings that one member of a manifest holds, over all the places where that member occurs. */
export interface HeldStrings {
  /** As in `columns.type.fields.name`, or `(members)` for the keys of the manifest's own objects. */
  path: string;
  values: string[];
}

const MEMBERS = '(members)';

export function stringsIn(manifest: unknown): HeldStrings[] {
  const found = new Map<string, Set<string>>();
  const add = (path: string, text: string): unknown =>
    found.set(path, (found.get(path) ?? new Set<string>()).add(text));
  function walk(value: unknown, path: string): void {
    if (typeof value === 'string') add(path, value);
    else if (Array.isArray(value)) for (const item of value) walk(item, path);
    else if (typeof value === 'object' && value !== null) {
      for (const [key, member] of Object.entries(value)) {
        add(MEMBERS, key);
        walk(member, path === '' ? key : `${path}.${key}`);
      }
    }
  }
  walk(manifest, '');
  return [...found]
    .sort(([a], [b]) => Number(a === MEMBERS) - Number(b === MEMBERS))
    .map(([path, values]) => ({ path, values: [...values] }));
}
