import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { match, profile, verify } from '../index.ts';
import { MYSQL_SERVERS, postgres, services } from './support/databases.js';
import { duckdb, name, text, workspace } from './support/files.js';
import { FLIGHTS } from './support/flights.js';

const data = (...parts) => join(services.data, ...parts);

/** From plain SQL on the original files. */
const FIGURES = {
  routes: 67_663,
  airports: 7_698,
  airlines: 6_162,
  'routes WHERE src_id IS NULL': 220,
  '(SELECT DISTINCT src_id FROM routes WHERE src_id IS NOT NULL)': 3_320,
  'routes WHERE src_id = (SELECT mode(src_id) FROM routes)': 915,
  '(SELECT DISTINCT airline_id, src_id, dst_id FROM routes)': 67_579,
  'routes JOIN airports ON src_id = id': 67_180,
  'routes JOIN airports ON src = iata': 67_257,
  'routes WHERE src_id NOT IN (SELECT id FROM airports)': 263,
  'routes JOIN airports a ON src_id = a.id JOIN airports b ON dst_id = b.id JOIN airlines c ON airline_id = c.id': 66_316,
  'routes a JOIN routes b ON a.dst_id = b.src_id': 11_078_626,
  'routes a JOIN routes b ON a.dst_id = b.src_id AND a.airline_id = b.airline_id': 1_781_726,
};

describe.skipIf(!services.data)('OpenFlights', () => {
  test.each(['as a folder', 'one file at a time'])(
    'the twin gives every figure of the source, matched %s',
    async (how) => {
      const at = workspace();
      for (const [table, [columns, keys]] of Object.entries(FLIGHTS)) {
        const source = data('openflights', `${table}.dat`);
        await profile({
          source,
          columns: columns.split(','),
          keyCols: keys.split(','),
          nullString: '\\N',
          output: at('hist/'),
        });
        if (how !== 'as a folder')
          await match({ histogram: at('hist', `${table}.parquet`), output: at('twin/') });
      }
      if (how === 'as a folder') await match({ histogram: at('hist'), output: at('twin/') });

      const db = await duckdb(
        Object.keys(FLIGHTS)
          .map((t) => `CREATE VIEW ${t} AS FROM ${text(at('twin', t, '*.parquet'))}`)
          .join(';'),
      );
      for (const [from, rows] of Object.entries(FIGURES)) expect(await db.count(from), from).toBe(rows);
      expect((await verify({ histogram: at('hist'), twin: at('twin') })).ok).toBe(true);
    },
  );
});

describe.skipIf(!services.data)('Chinook', () => {
  const script = (file, start) => {
    const sql = readFileSync(data('chinook', file), 'utf8');
    return sql.slice(sql.indexOf(start));
  };
  const joins = (id, genre) => [
    `SELECT count(*) FROM invoice_line l JOIN track t ON l.track_id = t.${id}`,
    `SELECT count(*) FROM track WHERE ${id} NOT IN (SELECT track_id FROM invoice_line)`,
    `SELECT count(*) FROM invoice_line a JOIN track s ON a.track_id = s.${id} JOIN invoice_line b USING (invoice_id)
       JOIN track t ON b.track_id = t.${id} AND s.${genre} = t.${genre}`,
    `SELECT count(*) FROM invoice_line l JOIN track t ON l.track_id = t.${id} GROUP BY ${genre} ORDER BY 1`,
  ];

  test.for([...MYSQL_SERVERS, { name: 'a CSV export', missing: false }])(
    'invoice_line from PostgreSQL joins track from $name as the originals do',
    async ({ create, missing }, { skip }) => {
      skip(missing);
      const at = workspace();
      const source = await postgres(script('Chinook_PostgreSql.sql', 'CREATE TABLE'));
      await profile({
        source: source.url,
        table: 'invoice_line',
        keyCols: ['invoice_id', 'track_id'],
        output: at('hist/'),
      });

      const keyCols = create ? ['TrackId', 'GenreId'] : ['track_id', 'genre_id'];
      if (create) {
        const { url } = await create(script('Chinook_MySql.sql', 'CREATE TABLE'));
        await profile({ source: url, table: 'Track', keyCols, output: at('hist/') });
      } else {
        const rows = await source.rows('SELECT track_id, name, genre_id, composer, unit_price FROM track');
        const lines = rows.map((row) => row.map((value) => (value === null ? '' : name(value))).join());
        const file = at.write(
          'track.csv',
          ['track_id,name,genre_id,composer,unit_price', ...lines].join('\n'),
        );
        await profile({ source: file, keyCols, output: at('hist/') });
      }

      const { tables } = await match({ histogram: at('hist'), output: at('twin/') });
      const twin = await duckdb(
        tables.map(({ table, files }) => `CREATE VIEW ${table} AS FROM ${text(files[0])}`).join(';'),
      );
      for (const [index, sql] of joins('track_id', 'genre_id').entries()) {
        expect(await twin.rows(joins(...keyCols)[index]), sql).toEqual(await source.rows(sql));
      }
      expect(await twin.rows(joins(...keyCols)[0])).toEqual([['2240']]);
    },
  );
});

describe.skipIf(!services.data)("other writers' Parquet", () => {
  const files = services.data ? readdirSync(data('parquet')).filter((file) => file.endsWith('.parquet')) : [];

  test.each(files)('%s has a twin of the same types', async (file) => {
    const at = workspace();
    const db = await duckdb();
    const types = (path) => db.rows(`SELECT column_name, column_type FROM (DESCRIBE FROM ${text(path)})`);
    const source = data('parquet', file);
    const scalars = (await types(source)).filter(([, type]) => !/STRUCT|MAP|\[/.test(type));
    await profile({ source, keyCols: scalars.map(([column]) => column), output: at('h.parquet') });
    await match({ histogram: at('h.parquet'), keys: 'dense', output: at('twin.parquet') });

    expect(await types(at('twin.parquet'))).toEqual(await types(source));
    for (const [column] of scalars) {
      const spectrum = (path) =>
        db.column(`SELECT count(*) FROM ${text(path)} GROUP BY ${name(column)} ORDER BY 1`);
      expect(await spectrum(at('twin.parquet'))).toEqual(await spectrum(source));
    }
  });
});
