import { expect, test } from 'vitest';
import { readWorkload } from '../../src/workload/read.ts';
import { printQuery } from '../../src/workload/print-query.ts';
import { workspace } from '../support/files.js';

const STAMP = '2025-03-01 10:00:00.123 UTC';
const csvLine = (message, detail = '') =>
  `${STAMP},"app","shop",7,"[local]",6.1,1,"idle",${STAMP},3/2,0,LOG,00000,"${message}",${detail},,,,,,,,"psql"`;
const BANNER =
  '/usr/sbin/mysqld, Version: 8.0.36 (MySQL Community Server - GPL). started with:\nTcp port: 3306  Unix socket: /run/mysqld.sock\nTime                 Id Command    Argument';

test.each([
  [
    "PostgreSQL's stderr",
    `${STAMP} [7] LOG:  statement: BEGIN
${STAMP} [7] LOG:  statement: SELECT a FROM t -- it's one
\tWHERE b = 'x'
${STAMP} [7] ERROR:  relation "u" does not exist
${STAMP} [7] STATEMENT:  SELECT * FROM u
${STAMP} [7] LOG:  duration: 0.5 ms  execute <unnamed>: SELECT a FROM t WHERE b = $1 AND c = $2 FOR UPDATE
${STAMP} [7] DETAIL:  Parameters: $1 = 'o''k', $2 = NULL
${STAMP} [7] LOG:  statement: SELECT relname FROM pg_catalog.pg_class`,
    ["2 SELECT a FROM t WHERE b = 'x'", "6 SELECT a FROM t WHERE b = 'o''k' AND c = NULL"],
  ],
  [
    "PostgreSQL's stderr from Docker Compose, in colour and with a no-break space",
    [`${STAMP} [7] LOG:\u00a0 statement:\u00a0SELECT a FROM t`, '\tWHERE b = 1']
      .map((line) => `\x1b[36mdb-1  | \x1b[0m${line}`)
      .join('\n'),
    ['1 SELECT a FROM t WHERE b = 1'],
  ],
  [
    "PostgreSQL's csvlog",
    [
      csvLine('statement: SELECT ""A""\nFROM t'),
      csvLine('execute S_1: SELECT a FROM t WHERE b < $1', `"parameters: $1 = '5'"`),
    ].join('\n'),
    ['1 SELECT "A" FROM t', "3 SELECT a FROM t WHERE b < '5'"],
  ],
  [
    "PostgreSQL's jsonlog",
    '{"message":"checkpoint starting"}\n{"message":"statement: SELECT a FROM t"}\n',
    ['2 SELECT a FROM t'],
  ],
  [
    "MySQL's general log",
    `${BANNER}
2025-03-01T10:00:00.000001Z\t    8 Connect\troot@localhost on shop
2025-03-01T10:00:00.000002Z\t    8 Query\tselect @@version_comment limit 1
250301 10:00:01\t     8 Query\tSELECT SQL_NO_CACHE \`a b\` FROM t USE INDEX (i)
WHERE b = "it\\'s" /*!50000 INTO OUTFILE 'x' */ LIMIT 5, 10
\t\t     8 Execute\tSELECT a FROM t WHERE b LIKE 'x\\_%'
\t\t     8 Quit\t`,
    [
      `6 SELECT "a b" FROM t WHERE b = 'it''s' LIMIT 10 OFFSET 5`,
      "8 SELECT a FROM t WHERE b LIKE 'x\\_%' ESCAPE '\\'",
    ],
  ],
  [
    "MySQL's slow log",
    `${BANNER}\n# Time: 250301 10:00:00\n# Query_time: 2.1  Lock_time: 0.0\nuse shop;\nSET timestamp=1740823200;\nSELECT a FROM t;`,
    ['8 SELECT a FROM t'],
  ],
  [
    'a script with labels, repeats and no semicolons',
    '\uFEFF\\timing\r\n12||SELECT a FROM t\r\nUNION\r\nSELECT b FROM t\r\nq2: SELECT c FROM t;||0||17\r\nEXPLAIN (ANALYZE) select  C from T;',
    ['2 SELECT a FROM t UNION SELECT b FROM t', '5 SELECT c FROM t'],
  ],
])('%s gives its SELECTs, each with its line', async (_, content, expected) => {
  const { queries } = await readWorkload(workspace({ 'logs/one.log': content })('logs'), 'file', {});
  expect(queries.map(({ line, words, system }) => `${line} ${printQuery(words, system, 'file')}`)).toEqual(
    expected,
  );
});
