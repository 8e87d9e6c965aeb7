// Finds the tables that a check is about, by parsing its subject, such as `sales.item_id = items.id`. The HTML report
// uses them to filter and to highlight. A name may itself hold a dot or ` = `, so each possible split is tried
// against the known names.
import { storedColumns, type Manifest } from '../../src/histogram/manifest.js';
import { fullName } from '../../src/schema/types.js';
import type { JoinEnd } from './data.js';

const EQUALS = ' = ';

function indexesOf(part: string, text: string): number[] {
  const indexes: number[] = [];
  for (let at = text.indexOf(part); at >= 0; at = text.indexOf(part, at + 1)) indexes.push(at);
  return indexes;
}

export class Subjects {
  private readonly tables: Map<string, number>;
  private readonly columns: Map<string, number>;

  constructor(manifests: Manifest[]) {
    this.tables = new Map(manifests.map((manifest, table) => [fullName(manifest), table]));
    this.columns = new Map(
      manifests.flatMap((manifest, table) =>
        storedColumns(manifest).map(({ name }) => [`${fullName(manifest)}.${name}`, table] as const),
      ),
    );
  }

  /** Returns the position of the table whose name, column or tuple of columns the subject is. */
  tableOf(subject: string): number | undefined {
    return this.tables.get(subject) ?? this.ownerOf(subject);
  }

  endsOf(join: string): [JoinEnd, JoinEnd] {
    const end = (name: string): JoinEnd => ({ name, table: this.ownerOf(name) });
    const splits = indexesOf(EQUALS, join).map((at): [JoinEnd, JoinEnd] => [
      end(join.slice(0, at)),
      end(join.slice(at + EQUALS.length)),
    ]);
    return (
      splits.find((ends) => ends.every(({ table }) => table !== undefined)) ??
      splits[0] ?? [end(join), end('')]
    );
  }

  private ownerOf(columns: string): number | undefined {
    return (
      this.columns.get(columns) ??
      indexesOf('.(', columns)
        .map((at) => this.tables.get(columns.slice(0, at)))
        .find((table) => table !== undefined)
    );
  }
}
