import { BIGQUERY, MYSQL, POSTGRES, SNOWFLAKE, SPARK, SQLITE, STANDARD, type Dialect } from './dialects.js';

/** A word where a type stands: after a name, so that a column called `serial` says nothing. */
const typed = (names: string): string =>
  `[(,] ?(?!key |index )(\\w+|["\x60[][^"\x60\\]]{1,200}["\x60\\]]) (${names})\\b(?! ?\\.)`;

/** What only one dialect writes, in code without its comments and strings. The first that matches decides. */
const SIGNS: [Dialect, string[]][] = [
  [POSTGRES, ['\\bpg_catalog\\.', '\\bfrom stdin\\b', '\\bplpgsql\\b', '\\bcreate (extension|domain)\\b']],
  [
    SPARK,
    [
      '\\) ?using (delta|parquet|orc|iceberg|csv|json)\\b',
      '\\bstored as\\b',
      '\\bpartitioned by\\b',
      '\\btblproperties\\b',
    ],
  ],
  [
    BIGQUERY,
    [
      '[ <](int64|float64|bignumeric)\\b',
      '\\boptions ?\\( ?description\\b',
      '\\btable (if not exists )?`[\\w-]+\\.',
    ],
  ],
  [
    MYSQL,
    [
      '\\bauto_increment\\b',
      '\\b(engine|charset) ?=',
      '/\\*!\\d',
      '\\bdelimiter (;;|//|\\$\\$)',
      '\\bon update current_timestamp\\b',
      '(int|\\)) unsigned\\b',
      typed('(tiny|medium|long)(text|blob)|mediumint'),
    ],
  ],
  [
    SNOWFLAKE,
    [typed('variant|number|timestamp_(ltz|tz)'), '\\btransient table\\b', '\\bvarchar\\(16777216\\)'],
  ],
  [
    SQLITE,
    [
      '\\bautoincrement\\b',
      '\\bpragma \\w',
      '\\bwithout rowid\\b',
      '\\) ?strict\\b',
      '\\btable (if not exists )?\\[',
      '\\bsqlite_',
    ],
  ],
  [SPARK, [typed('string'), '\\b(array|map|struct) ?<']],
  [STANDARD, [typed('hugeint|u(tiny|small|big)int|uinteger|struct|map')]],
  [
    POSTGRES,
    [
      typed('(big|small)?serial[248]?|bytea|jsonb|timestamptz|citext|tsvector|character varying'),
      '::\\w',
      '\\bas enum\\b',
      '\\bpartition of\\b',
      '\\btable only\\b',
      '\\bpublic\\.',
      '\\bas identity\\b',
      '\\binherits ?\\(',
      '\\\\c(onnect)? ',
    ],
  ],
  [MYSQL, ['`', typed('enum'), ', ?(unique )?key \\w+ ?\\([a-z]']],
];

const BANNERS: [Dialect, RegExp][] = [
  [POSTGRES, /^-- PostgreSQL database (cluster )?dump/m],
  [MYSQL, /^-- (MySQL|MariaDB|phpMyAdmin SQL) dump/im],
];

/** Near enough to tell what the text is, before it is known how to read its quotes. */
export function codeIn(text: string): string {
  return text
    .replace(/'[^'\n]*'|--.*|^[ \t]*#.*|^insert .*|\/\*(?!!)[^]*?(?:\*\/|$(?![^]))/gim, ' ')
    .replace(/\s+/g, ' ')
    .toLowerCase();
}

export function detectDialect(text: string, code: string): Dialect {
  const [dialect = STANDARD] =
    BANNERS.find(([, banner]) => banner.test(text.slice(0, 1000))) ??
    SIGNS.find(([, signs]) => new RegExp(signs.join('|')).test(code)) ??
    [];
  return dialect;
}
