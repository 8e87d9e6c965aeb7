import type { Engine } from '../src/engines/duckdb/engine.js';
import type { Manifest } from '../src/histogram/manifest.js';
import type { Column } from '../src/schema/types.js';
import type { Side, Site } from './site.js';
import { tableTuples } from './tuples.js';
import { openTwin, type Twin, type TwinOptions } from './twin.js';

/** The tables of a twin or a source, in whichever engine reads them. */
export interface Tables {
  /** Undefined if there is no such table. */
  columnsOf(manifest: Manifest): Promise<Column[] | undefined>;
  /** For tables that have all their keys. */
  sideOf(manifests: Manifest[], isSource: boolean): Promise<Side>;
  close(): Promise<void>;
}

/** Opens each table once. */
export function tablesOf<T extends { columns: Column[] }>(
  place: Twin<T>,
  sideOf: (pairs: { manifest: Manifest; table: T }[], isSource: boolean) => Promise<Side>,
): Tables {
  const opened = new Map<Manifest, T | undefined>();
  async function open(manifest: Manifest): Promise<T | undefined> {
    if (!opened.has(manifest)) opened.set(manifest, await place.tableFor(manifest));
    return opened.get(manifest);
  }
  return {
    columnsOf: async (manifest) => (await open(manifest))?.columns,
    async sideOf(manifests, isSource) {
      const pairs: { manifest: Manifest; table: T }[] = [];
      for (const manifest of manifests) pairs.push({ manifest, table: (await open(manifest)) as T });
      return sideOf(pairs, isSource);
    },
    close: () => place.close(),
  };
}

export function embeddedTables(engine: Engine, site: Site, place: Twin): Tables {
  return tablesOf(place, async (pairs, isSource) => ({
    site,
    relations: await tableTuples(engine, site, pairs, isSource),
  }));
}

export async function openEmbedded(
  engine: Engine,
  site: Site,
  options: TwinOptions,
  tableCount: number,
): Promise<Tables> {
  return embeddedTables(engine, site, await openTwin(engine, options, tableCount));
}
