// Translates between MySQL's time_zone variable and the zone names that a manifest stores, and warns when a twin's
// server is in another zone than its source was. keytwin's sessions run in UTC, except while they evaluate the
// user's SQL.

import { identifier, literal, type MysqlSession } from '../client.js';
import { isInstant, isSameZone, otherZoneNotice, PROBES, zoneFrom } from '../../../src/schema/time-zone.js';
import type { Column } from '../../../src/schema/types.js';

export const UTC = '+00:00';

/** The time_zone that this user's other sessions have, and the zone that it means, as a manifest names it. */
export async function readTimeZone(session: MysqlSession): Promise<{ setting: string; timeZone?: string }> {
  const setting = String((await session.rows('SELECT @keytwin_time_zone'))[0]?.[0]);
  const probes = PROBES.map((at) => literal(new Date(at * 1000).toISOString().slice(0, 19)));
  const [offsets = []] = await session.rows(
    `SELECT ${probes.map((at) => `TIMESTAMPDIFF(SECOND, ${at}, CONVERT_TZ(${at}, '${UTC}', ${literal(setting)}))`).join(', ')}`,
  );
  return { setting, timeZone: zoneFrom(setting, offsets.map(Number)) };
}

export async function setTimeZone(session: MysqlSession, setting: string): Promise<void> {
  await session.run(`SET time_zone = ${literal(setting)}`);
}

/** A server knows the name UTC only if its time zone tables are loaded. */
export function settingFor(zone: string): string {
  return zone === 'UTC' ? UTC : zone;
}

/** An item of a select list that gives a column as a session in UTC sees it, whatever the session's zone is. */
export function inUtc(column: Column): string {
  const name = identifier(column.name);
  if (!isInstant(column.type)) return name;
  // The zero date has no instant, and stays as it is.
  return `IF(UNIX_TIMESTAMP(${name}) > 0, TIMESTAMP '1970-01-01 00:00:00' + INTERVAL UNIX_TIMESTAMP(${name}) SECOND, ${name}) AS ${name}`;
}

/** A notice for a twin's server, if its zone is not the source's. */
export async function timeZoneNotices(session: MysqlSession, wanted: string): Promise<string[]> {
  const { setting, timeZone = setting } = await readTimeZone(session);
  if (isSameZone(wanted, timeZone)) return [];
  const advice = " A name needs the server's time zone tables, which mysql_tzinfo_to_sql loads.";
  const remedy = `SET time_zone = ${literal(settingFor(wanted))} in each session, or SET GLOBAL it`;
  return [otherZoneNotice(timeZone, wanted, remedy) + (wanted.includes('/') ? advice : '')];
}
