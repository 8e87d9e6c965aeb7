// Plans a twin from open histograms. `match`, `stream` and `sql` all plan here, so they keep the same things, give
// the same notices and refuse the same inputs.
import { resolveColumn } from '../src/discovery/keys.js';
import type { DuckDb } from '../src/duckdb/duckdb.js';
import { InputError } from '../src/errors/input-error.js';
import type { Manifest, ManifestColumn } from '../src/histogram/manifest.js';
import type { Histogram } from '../src/histogram/file.js';
import type { ScaleOptions } from '../src/options/scale.js';
import type { Plan } from '../src/plan/plan.js';
import { scaleHistograms, type Scaling } from '../src/scale/scale.js';
import { fullName } from '../src/schema/types.js';
import type { Sink } from '../src/backend/sink.js';
import { constraintsOf, type ColumnConstraints } from './constraints.js';
import { hashedMapping } from './keys/hashed.js';
import type { KeyMapping } from './keys/mapping.js';
import { equalityNotices, keyNotices, orderNotices } from './notices.js';
import type { Order } from './order.js';
import { planTable } from './table-plan.js';
import { refuseWideRows } from './widths.js';

export interface TwinOptions extends ScaleOptions {
  /** Decides the filler and the order of rows, but not the values of keys. Default: 0. */
  seed?: number;
  /**
   * `dense` keeps the keys' types, and needs every table in one run. `hash` lets tables matched apart join.
   * Default: `dense` for a folder or a histogram with queries, and else `hash`.
   */
  keys?: 'dense' | 'hash';
  /** Default: `shuffled`. `source` sorts a table by the key that its source was sorted by, if there was one. */
  order?: 'shuffled' | 'clustered' | 'source';
  /** Each as `table.column=text`: the value of a filler column in every row. */
  filler?: string[];
}

/** The two things in which a batch run and a stream plan differently. */
interface Planning {
  /** Gives the keys their dense values. The caller knows which engine ranks them, and for how many copies. */
  denseMapping(constraints: ColumnConstraints): Promise<KeyMapping>;
  /** Plans one copy of each table, which a stream then repeats with new keys. */
  isOneCopy?: boolean;
}

interface PlannedTwin {
  plans: Plan[];
  notices: string[];
  constraints: ColumnConstraints;
}

interface PreparedTwin {
  manifests: Manifest[];
  scaling: Scaling;
  /** The options with their defaults filled in. */
  settings: { seed: number; order: Order; filler: string[]; isDense: boolean };
  /** `target` is the open output, whose existing tables may have checks that the values must satisfy. */
  plan(target: Pick<Sink, 'boundsOf' | 'allowsNoColumns'>, planning: Planning): Promise<PlannedTwin>;
}

function givenFiller(manifests: Manifest[], assignments: string[]): Map<ManifestColumn, string> {
  return new Map(
    assignments.map((assignment) => {
      const [, name, text = ''] = /^(.+?)=(.*)$/s.exec(assignment) ?? [];
      if (name === undefined)
        throw new InputError(`--filler ${assignment} has no value. Write table.column=value.`);
      const { table, column } = resolveColumn(manifests, name);
      const found = table.columns.find((one) => one.name === column && one.role === 'filler');
      if (found === undefined)
        throw new InputError(
          `${name} is a key or is kept, so --filler would break its counts. Leave it out.`,
        );
      return [found, text];
    }),
  );
}

/** Does all that needs no output, so that bad input is refused before an output is touched. */
export async function prepareTwin(
  duckdb: DuckDb,
  opened: { histograms: Histogram[]; isFolder: boolean; notices: string[] },
  options: TwinOptions,
): Promise<PreparedTwin> {
  const { seed = 0, order = 'shuffled', filler = [] } = options;
  const manifests = opened.histograms.map(({ manifest }) => manifest);
  const hasQueries = manifests.some(({ queries }) => queries);
  const isDense = (options.keys ?? (opened.isFolder || hasQueries ? 'dense' : 'hash')) === 'dense';
  const given = givenFiller(manifests, filler);
  for (const manifest of manifests) refuseWideRows(manifest, given);
  const scaling = await scaleHistograms(duckdb, opened.histograms, options);

  async function plan(
    target: Pick<Sink, 'boundsOf' | 'allowsNoColumns'>,
    planning: Planning,
  ): Promise<PlannedTwin> {
    const bare = manifests.find(({ columns }) => columns.length === 0);
    if (bare && !target.allowsNoColumns)
      throw new InputError(
        `the table ${fullName(bare)} has no columns, and only keytwin match into PostgreSQL can make such a table. For this output, take its histogram out of the folder.`,
      );
    const constraints = constraintsOf(manifests, target);
    const keyMapping = await (isDense ? planning.denseMapping(constraints) : hashedMapping(duckdb, scaling));
    const notices = [
      ...opened.notices,
      ...scaling.notices,
      ...equalityNotices(manifests),
      ...orderNotices(manifests, order),
    ];
    const plans = scaling.tables.map((table) => {
      const sized = planning.isOneCopy ? { ...table, copies: 1, rows: table.manifest.rows } : table;
      const planned = planTable(sized, { seed, order, keyMapping, constraints, given, notices });
      notices.push(...keyNotices(table.manifest, planned, isDense));
      return planned;
    });
    return { plans, notices, constraints };
  }
  return { manifests, scaling, settings: { seed, order, filler, isDense }, plan };
}
