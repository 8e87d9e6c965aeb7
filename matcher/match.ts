// The `match` command and library function, which writes a synthetic twin of the tables that some histograms
// describe. It checks the options, opens the histograms and the sink, has the tables planned, and writes them.

import type { z } from 'zod';
import { engineOptions, type EngineOptions, type PlannedJob } from '../src/backend/engine-options.js';
import type { OpenSession } from '../src/backend/engine.js';
import { withSession } from '../src/engines/session.js';
import { histogramOptions, type HistogramOptions } from '../src/options/histogram.js';
import {
  checkOptions,
  resourceOptions,
  names,
  oneOf,
  wholeNumber,
  type ResourceOptions,
} from '../src/options/options.js';
import { scaleOptions } from '../src/options/scale.js';
import { sinkOptions, type SinkOptions, type Written } from '../src/backend/sink.js';
import { denseMapping } from './keys/dense.js';
import { ORDERS } from './order.js';
import { prepareTwin, type TwinOptions } from './twin.js';

export interface MatchOptions
  extends HistogramOptions, TwinOptions, SinkOptions, ResourceOptions, EngineOptions {}

export interface MatchResult {
  tables: Written[];
  notices: string[];
  /** With BigQuery as the engine: the jobs that make the twin. */
  jobs?: PlannedJob[];
}

const OPTIONS = {
  ...resourceOptions,
  ...sinkOptions,
  ...engineOptions,
  ...histogramOptions,
  seed: wholeNumber(0, Number.MAX_SAFE_INTEGER).optional(),
  keys: oneOf(['dense', 'hash']).optional(),
  order: oneOf(ORDERS).optional(),
  filler: names.optional(),
  ...scaleOptions,
} satisfies Record<keyof MatchOptions, z.ZodType>;

export async function match(options: MatchOptions, open?: OpenSession): Promise<MatchResult> {
  checkOptions(OPTIONS, options);

  return withSession(options, open, async (duckdb, session) => {
    const opened = await session.openHistograms(options);
    const twin = await prepareTwin(duckdb, opened, options);
    const sink = await session.openSink(options, twin.manifests, opened.tablesRead);
    let made: MatchResult;
    try {
      const { plans, notices } = await twin.plan(sink, {
        denseMapping: (constraints) =>
          denseMapping(duckdb, twin.scaling, constraints, (ranking) => session.rankKeys(ranking)),
      });
      made = { tables: await sink.write(plans), notices };
    } finally {
      await sink.close();
    }
    return {
      ...made,
      notices: [...made.notices, ...sink.notices],
      ...(session.jobs && { jobs: session.jobs }),
    };
  });
}
