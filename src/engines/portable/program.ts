// Turns the plans of one run into plain SQL: stages, which are intermediate relations, and the queries that read them.
// Spark and BigQuery run them, and `keytwin sql` prints them for any engine.

import type { Split, RowQuery } from '../../dialect/row-queries.js';
import type { QueryRunner, OpenedHistograms } from '../../histogram/external.js';
import { rowsOf } from '../../histogram/file.js';
import type { KeyRanking, Plan, RankGroup } from '../../plan/plan.js';
import type { DuckDb } from '../../duckdb/duckdb.js';
import { rankKeys } from '../../duckdb/ranking.js';
import { rankGroupsQuery, maskedKeys, rankedKeys, type HistogramRelation } from './ranking.js';
import { rowQueries } from './rows.js';
import { Stages, withStages } from './stages.js';

/** What a program needs of the engine that it is for. */
interface Host {
  /** Makes a local histogram file readable by the engine, and gives the relation that reads it. */
  exposeFile(path: string, tuples: number): Promise<string>;
  /** Runs the stages that have been added so far. It is absent where they are only printed. */
  settle?(): Promise<void>;
}

export class Program {
  private readonly relations = new Map<string, HistogramRelation>();
  private runner?: QueryRunner;
  private ranked?: { ranking: KeyRanking; rankGroups: RankGroup[]; keys?: string; ranks?: string };

  constructor(
    private readonly duckdb: DuckDb,
    readonly stages: Stages,
    private readonly host: Host,
  ) {}

  /** Notes which of the run's histograms stay in the engine, and gives its argument back. */
  reads<Opened extends Pick<OpenedHistograms, 'external'>>(opened: Opened): Opened {
    for (const histogram of opened.external?.histograms ?? []) this.relations.set(histogram.path, histogram);
    this.runner = opened.external?.runner;
    return opened;
  }

  private readonly histogramAt = (path: string): HistogramRelation =>
    this.relations.get(path) as HistogramRelation;

  private async exposeFiles(paths: string[]): Promise<void> {
    for (const path of paths) {
      if (this.relations.has(path)) continue;
      const sql = `SELECT count(*) AS count FROM ${rowsOf({ path })}`;
      const tuples = Number((await this.duckdb.row<{ count: bigint }>(sql)).count);
      this.relations.set(path, { relation: await this.host.exposeFile(path, tuples), tuples });
    }
  }

  /**
   * Gives the rank groups, of which planning needs only the sizes. The engine that makes the rows computes
   * the ranks itself.
   */
  async rankKeys(ranking: KeyRanking): Promise<RankGroup[]> {
    const { runner, stages, host } = this;
    if (this.relations.size === 0) {
      this.ranked = { ranking, rankGroups: await rankKeys(this.duckdb, ranking) };
    } else if (runner === undefined) {
      // A dry run may not query, so each group of columns is assumed to have one key of its own.
      const rankGroups = ranking.groups.map((_, i) => ({ groups: [i], firstRank: BigInt(i), count: 1n }));
      this.ranked = { ranking, rankGroups };
    } else {
      const own = host.settle ? stages : new Stages(stages.dialect);
      const keys = maskedKeys(own, ranking, this.histogramAt);
      await host.settle?.();
      const { sql, rankGroupsFrom } = rankGroupsQuery(ranking, keys);
      const rankGroups = rankGroupsFrom(await runner.rows(withStages(own.take(), sql), 'ranking keys'));
      this.ranked = { ranking, rankGroups, keys: own === stages ? keys : undefined };
    }
    return this.ranked.rankGroups;
  }

  /** Adds the stages that all tables share. */
  async begin(): Promise<void> {
    const { ranked, stages } = this;
    if (ranked === undefined) return;
    const { ranking, rankGroups } = ranked;
    await this.exposeFiles(ranking.groups.flat().map(({ path }) => path));
    const keys = ranked.keys ?? maskedKeys(stages, ranking, this.histogramAt);
    ranked.ranks = rankedKeys(stages, ranking, keys, rankGroups);
  }

  /** Adds a table's own stages, and gives the queries for its rows. */
  async queries(plan: Plan, split: Split): Promise<RowQuery[]> {
    if (plan.source.kind === 'histogram') await this.exposeFiles([plan.source.path]);
    return rowQueries(this.stages, plan, { histogramAt: this.histogramAt, ranks: this.ranked?.ranks }, split);
  }
}
