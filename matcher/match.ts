import type { z } from 'zod';
import { resolveColumn } from '../src/discovery/keys.js';
import { InputError } from '../src/errors/input-error.js';
import { histogramOptions, type HistogramOptions } from '../src/histogram/locate.js';
import type { Manifest, ManifestColumn } from '../src/histogram/manifest.js';
import {
  checkOptions,
  engineOptions,
  names,
  oneOf,
  wholeNumber,
  type EngineOptions,
} from '../src/options/options.js';
import { scaleOptions, type ScaleOptions } from '../src/scale/options.js';
import { scaleHistograms } from '../src/scale/scale.js';
import { sinkOptions, type SinkOptions, type Written } from '../src/sinks/sink.js';
import {
  venueOptions,
  withVenue,
  type OpenVenue,
  type PlannedJob,
  type VenueOptions,
} from '../src/sinks/venue.js';
import { confinementOf } from './confinement.js';
import { denseNaming } from './keys/dense.js';
import { hashedNaming } from './keys/hashed.js';
import { equalityNotices, keyNotices, orderNotices } from './notices.js';
import { ORDERS } from './order.js';
import { refuseWideRows } from './widths.js';
import { planTable } from './table-plan.js';

export interface MatchOptions
  extends HistogramOptions, ScaleOptions, SinkOptions, EngineOptions, VenueOptions {
  /** Decides the filler and the order of rows, not the names of keys. Default: 0. */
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

export interface MatchResult {
  tables: Written[];
  notices: string[];
  /** With BigQuery as the engine: the jobs that make the twin. */
  jobs?: PlannedJob[];
}

const OPTIONS = {
  ...engineOptions,
  ...sinkOptions,
  ...venueOptions,
  ...histogramOptions,
  seed: wholeNumber(0, Number.MAX_SAFE_INTEGER).optional(),
  keys: oneOf(['dense', 'hash']).optional(),
  order: oneOf(ORDERS).optional(),
  filler: names.optional(),
  ...scaleOptions,
} satisfies Record<keyof MatchOptions, z.ZodType>;

export function givenFiller(manifests: Manifest[], assignments: string[]): Map<ManifestColumn, string> {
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

export async function match(options: MatchOptions, open?: OpenVenue): Promise<MatchResult> {
  checkOptions(OPTIONS, options);
  const { seed = 0, order = 'shuffled' } = options;

  return withVenue(options, open, async (engine, venue) => {
    const { histograms, isFolder, notices, tablesRead } = await venue.openHistograms(options);
    const manifests = histograms.map(({ manifest }) => manifest);
    const hasQueries = manifests.some(({ queries }) => queries);
    const isDense = (options.keys ?? (isFolder || hasQueries ? 'dense' : 'hash')) === 'dense';
    const given = givenFiller(manifests, options.filler ?? []);
    for (const manifest of manifests) refuseWideRows(manifest, given);
    const scaling = await scaleHistograms(engine, histograms, options);
    notices.push(...scaling.notices);
    const sink = await venue.openSink(options, manifests, tablesRead);
    let tables: Written[];
    try {
      const confinement = confinementOf(manifests, sink);
      const naming = await (isDense
        ? denseNaming(engine, scaling, confinement, (ranking) => venue.rankKeys(ranking))
        : hashedNaming(engine, scaling));
      notices.push(...equalityNotices(manifests), ...orderNotices(manifests, order));
      const plans = scaling.tables.map((histogram) => {
        const plan = planTable(histogram, { seed, order, naming, confinement, given, notices });
        notices.push(...keyNotices(histogram.manifest, plan, isDense));
        return plan;
      });
      tables = await sink.write(plans);
    } finally {
      await sink.close();
    }
    return { tables, notices: [...notices, ...sink.notices], ...(venue.jobs && { jobs: venue.jobs }) };
  });
}
