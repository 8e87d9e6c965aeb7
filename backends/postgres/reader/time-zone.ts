// Translates between PostgreSQL's TimeZone setting and the zone names that a manifest stores, and warns when a
// twin's database is in another zone than its source was.

import { literal } from '../client.js';
import type { PostgresSession } from '../session.js';
import {
  isFixedOffset,
  isSameZone,
  otherZoneNotice,
  PROBES,
  zoneFrom,
} from '../../../src/schema/time-zone.js';

/** The zone that a TimeZone setting means, as a manifest names it. */
export async function readTimeZone(client: PostgresSession, setting: string): Promise<string | undefined> {
  await setTimeZone(client, setting);
  const { rows } = await client.query<{ seconds: number }>(
    `SELECT extract(timezone FROM to_timestamp(instant))::int AS seconds
     FROM unnest($1::bigint[]) WITH ORDINALITY AS probes (instant, place) ORDER BY place`,
    [PROBES],
  );
  await setTimeZone(client, 'UTC');
  const offsets = rows.map(({ seconds }) => seconds);
  return zoneFrom(setting, offsets);
}

export async function setTimeZone(client: PostgresSession, setting: string): Promise<void> {
  await client.query(`SET LOCAL TimeZone = ${literal(setting)}`);
}

/** The setting for a manifest's zone. PostgreSQL reads an offset as POSIX does, with the opposite sign. */
export function settingFor(zone: string): string {
  return isFixedOffset(zone)
    ? `<${zone.replace(':', '')}>${zone.startsWith('-') ? '+' : '-'}${zone.slice(1)}`
    : zone;
}

/** A notice for a twin's database, if its zone is not the source's. */
export async function timeZoneNotices(
  client: PostgresSession,
  own: string,
  wanted: string,
): Promise<string[]> {
  if (isSameZone(wanted, own)) return [];
  const { rows } = await client.query<{ name: string }>('SELECT quote_ident(current_database()) AS name');
  const statement = `ALTER DATABASE ${rows[0]?.name} SET timezone = ${literal(settingFor(wanted))}`;
  return [otherZoneNotice(own, wanted, `${statement}, and connect again`)];
}
