import type { Field, Reading } from '../generator/streaming.js';
import type { Site } from '../generator/spec/site.js';
import type { Plan } from '../src/plan/plan.js';
import type { TableName } from '../src/schema/types.js';
import type { Feed } from '../src/sinks/feed.js';
import type { Member } from './schedule.js';

/** Plans whose rows go on past their own count. */
export interface Endless {
  plans: Plan[];
  /** One for each plan. */
  members: Member[];
  /** Whether each round has keys of its own. */
  isRenewed: boolean;
  seed: number;
  /** What decides the rows, the seed aside. It must stay the same from release to release. */
  identity: unknown;
  /** The spec's `now`. */
  now?: string | Date;
  /** For a schema whose dates would run up to another day tomorrow. */
  maxDate?: string;
  /** The fields of records that the plans read. */
  readings: Reading[];
  notices: string[];
  /** Where the user's own SQL or code may fail on a later row. */
  risks: Site[];
}

/** A spec, a schema or histograms. The tables' names are known, so that the output can be checked first. */
export interface Origin {
  tables: TableName[];
  plan(feed: Pick<Feed, 'boundsOf'>, fields: Field[]): Promise<Endless>;
}
