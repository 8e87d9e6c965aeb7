import { text } from './files.js';

/** A seeded source of choices. */
export function chooser(seed) {
  let state = (seed * 7919 + 13) % 2147483647 || 1;
  const below = (count) => (state = (state * 48271) % 2147483647) % count;
  return { below, one: (items) => items[below(items.length)], chance: (share) => below(1000) < 1000 * share };
}

const WORDS = ['ab', 'abc', 'Ab', 'b', 'green', 'red', 'forest', "o'k", '13', '2x', 'é', 'a_b', 'z z'];
const moment = (days, seconds = 0) => new Date(Date.UTC(2019, 10, 1 + days, 0, 0, seconds)).toISOString();

/** Each kind of column: its value near a level from 0 to 19, as a literal. Levels make columns correlate. */
const KINDS = {
  INTEGER: (level) => String(level * 2 - 9),
  SMALLINT: (level) => String(level),
  'DECIMAL(8,2)': (level, { below }) => ((level * 7 - 40 + below(3)) / 100).toFixed(2),
  DOUBLE: (level, { below }) => String((level * 25 - 100 + below(3)) / 40),
  DATE: (level, { below }) => `DATE '${moment(level * 23 + below(2)).slice(0, 10)}'`,
  TIMESTAMP: (level, { below }) => `TIMESTAMP '${moment(level * 23, below(3) * 30_000).slice(0, 19)}'`,
  VARCHAR: (level, { one, chance }) =>
    text(WORDS[level % WORDS.length] + (chance(0.4) ? one(['', ' ', '-']) + one(WORDS) : '')),
  BOOLEAN: (level) => String(level % 3 === 0),
};
const familyOf = ({ type }) =>
  /^(DATE|TIME)/.test(type) ? 'moment' : /VARCHAR|BOOLEAN/.test(type) ? type : 'number';

/** Up to five tables. Each has an `id`, a `ref` to another's, and columns that follow one hidden level. */
export function randomTables(random) {
  const { below, one, chance } = random;
  return Array.from({ length: 2 + below(4) }, (_, index) => {
    const columns = [
      { name: 'id', type: 'INTEGER' },
      { name: 'ref', type: 'INTEGER' },
      ...Array.from({ length: 4 + below(3) }, (__, i) => ({
        name: `c${i}`,
        type: one([...Object.keys(KINDS), 'VARCHAR']),
        nulls: one([0, 0.15]),
        isGrouped: i < 2,
      })),
    ];
    const rows = Array.from({ length: 20 + below(120) }, (__, id) => {
      const level = below(20);
      const values = columns
        .slice(2)
        .map(({ type, nulls }) =>
          chance(nulls) ? 'NULL' : KINDS[type](chance(0.6) ? level : below(20), random),
        );
      return `(${[id - 3, chance(0.1) ? 'NULL' : below(1 + level * 3), ...values]})`;
    });
    const name = `t${index}`;
    return {
      name,
      columns,
      sql: `CREATE TABLE ${name} (${columns.map((c) => `${c.name} ${c.type}`)}); INSERT INTO ${name} VALUES ${rows}`,
    };
  });
}

function atom({ alias, columns }, random) {
  const { below, one, chance } = random;
  const column = one(columns);
  const [name, family] = [`${alias}.${column.name}`, familyOf(column)];
  const literal = () => KINDS[chance(0.2) && family === 'number' ? 'DOUBLE' : column.type](below(20), random);
  const operator = one(['=', '<>', '<', '<=', '>', '>=']);
  const not = one(['', 'NOT ']);
  if (family === 'BOOLEAN') return one([name, `${name} IS NOT TRUE`, `${name} = false`]);
  const forms = [
    () => `${name} ${operator} ${literal()}`,
    () => `${literal()} ${operator} ${name}`,
    () => `${name} ${not}BETWEEN ${literal()} AND ${literal()}`,
    () => `${name} ${not}IN (${literal()}, ${literal()}, ${literal()})`,
    () => `${name} IS ${not}NULL`,
    () => `coalesce(${name}, ${literal()}) ${operator} ${literal()}`,
  ];
  // The order of two keys is not kept, so columns that are compared are never grouped.
  const [free, partner] = [
    !column.isGrouped && /^c/.test(column.name),
    one(
      columns
        .slice(4)
        .filter((c) => familyOf(c) === family && c !== column)
        .concat(undefined),
    ),
  ];
  if (free && partner && family !== 'VARCHAR')
    forms.push(
      ...Array(3).fill(
        () =>
          `${name} ${operator} ${alias}.${partner.name}${one(['', family === 'moment' ? " + INTERVAL '23 days'" : ' - 2'])}`,
      ),
    );
  if (family === 'number')
    forms.push(
      () => `${name} + 1 ${operator} 2 * ${literal()}`,
      () =>
        `${one([`${name} / 4`, `round(${name})`, `floor(${name} / 2)`, `abs(${name})`])} ${operator} ${below(5) - 1}`,
    );
  if (family === 'moment')
    forms.push(
      () => `${name} ${operator} ${literal()} + INTERVAL '${below(3)}' MONTH`,
      () => `${name} - INTERVAL '${1 + below(2)}' MONTH ${operator} ${literal()}`,
      () => `extract(year FROM ${name}) ${operator} ${2019 + below(3)}`,
      () => `CAST(${name} AS DATE) ${operator} ${KINDS.DATE(below(20), random)}`,
      () => `extract(${one(['month', 'quarter'])} FROM ${name}) ${operator} ${1 + below(4)}`,
      ...(free
        ? []
        : [() => `extract(${one(['month', 'dow', 'day'])} FROM ${name}) ${operator} ${1 + below(6)}`]),
    );
  if (family === 'VARCHAR') {
    const like = () =>
      `${name} ${not}${one(['LIKE', 'LIKE', 'ILIKE'])} ${text(one(['%#%', '#%', '%#', '_#%', '%#%#%']).replace(/#/g, () => one(WORDS).slice(0, 1 + below(4))))}`;
    forms.push(
      like,
      like,
      like,
      () => `substring(${name} FROM 1 FOR 2) ${not}IN (${text(one(WORDS).slice(0, 2))}, 're')`,
      () => `lower(${name}) = ${literal()}`,
    );
  }
  return one(forms)();
}

function condition(sides, random, depth = 0) {
  if (depth > 1 || random.chance(0.35)) return atom(random.one(sides), random);
  const both = [0, 1]
    .map(() => condition(sides, random, depth + 1))
    .join(random.one([' AND ', ' OR ', ' OR ']));
  return `${random.one(['', '', 'NOT '])}(${both})`;
}

/** A select-join-group query, with plain SQL for its rows and its groups. */
export function randomQuery(tables, random) {
  const { below, one, chance } = random;
  const sides = Array.from({ length: 1 + below(5) }, (_, i) => ({ ...one(tables), alias: `a${i}` }));
  const joins = sides.slice(1).map(({ name, alias }, i) => {
    const [own, other] = one([
      ['id', 'ref'],
      ['ref', 'id'],
      ['id', 'id'],
    ]);
    const more = chance(0.2) ? ` AND ${atom(sides[i + 1], random)}` : '';
    return `${one(['', '', 'LEFT '])}JOIN ${name} ${alias} ON ${alias}.${own} = a${below(i + 1)}.${other}${more}`;
  });
  const inner = { ...one(tables), alias: 'e' };
  const subquery = one([
    '',
    '',
    ` AND ${one(['', 'NOT '])}EXISTS (SELECT 1 FROM ${inner.name} e WHERE e.ref = a0.id AND ${atom(inner, random)})`,
    ` AND a0.ref IN (SELECT id FROM ${inner.name} e WHERE ${atom(inner, random)})`,
  ]);
  const from = `FROM ${sides[0].name} a0 ${joins.join(' ')} WHERE ${condition(sides, random)}${subquery}`;
  const terms = Array.from({ length: below(3) }, () => one(sides)).map(
    ({ alias, columns }) => `${alias}.${one(columns.slice(0, 4)).name}`,
  );
  const sql =
    terms.length === 0
      ? `SELECT count(*) ${from}`
      : `SELECT ${terms}, count(*) ${from} GROUP BY ${terms}${one(['', ' HAVING count(*) > 1'])}`;
  return { sql, counts: `SELECT (SELECT count(*) ${from}), (SELECT count(*) FROM (${sql}))` };
}
