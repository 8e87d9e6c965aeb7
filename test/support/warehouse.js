// A report's input for many tables, made without data.

const AREAS = ['sales', 'billing', 'stock', 'crm', 'hr', 'web', 'shipping', 'ledger', 'support', 'catalog'];
const THINGS = ['accounts', 'orders', 'order_lines', 'events', 'notes', 'addresses', 'status_history'];

/** Zipf's law over `levels` frequencies, with more keys at each rarer one. */
function skewed(levels) {
  return new Map(
    Array.from({ length: levels }, (_, i) => [
      BigInt(Math.floor(levels ** 2 / (i + 1)) - levels + 1),
      BigInt(i + 1),
    ]),
  );
}

const rowsIn = (spectrum) => [...spectrum].reduce((rows, [frequency, keys]) => rows + frequency * keys, 0n);

/**
 * Each table but the last has an id, and refers to two earlier tables of its area or to the first of all.
 * With `allMeet`, every other pair of keys shares a value too, as ids that count from 1 do.
 */
export function warehouse(count, { allMeet = false } = {}) {
  const keysOf = (table) => (table === count - 1 ? [] : ['id', 'parent_id', 'owner_id']);
  const manifests = Array.from({ length: count }, (_, table) => ({
    table: `${AREAS[table % 10]}_${THINGS[table % 7]}_${table}`,
    columns: keysOf(table).map((name) => ({ name, role: 'key', type: { kind: 'integer' } })),
  }));
  const tables = manifests.map((_, table) => {
    const spectrum = skewed(20 + table * 5);
    const rows = rowsIn(spectrum);
    const spectra = [new Map([[1n, rows]]), spectrum, spectrum];
    return { rows, columns: keysOf(table).map((_, i) => ({ nulls: 0n, spectrum: spectra[i] })) };
  });

  const keys = manifests.flatMap((_, table) => keysOf(table).map((_, column) => ({ table, column })));
  const parentOf = ({ table, column }) =>
    table < 10 ? 0 : (table % 10) + 10 * Math.floor(Math.floor(table / 10) / (column * 2));
  const overlaps = keys.flatMap((right, index) =>
    keys.slice(0, index).flatMap((left) => {
      if (left.column > 0 || right.column === 0 || left.table !== parentOf(right))
        return allMeet ? { left, right, joinRows: 7n, leftMatched: 1n, rightMatched: 7n } : [];
      const { rows } = tables[right.table];
      return { left, right, joinRows: rows, leftMatched: tables[left.table].rows, rightMatched: rows };
    }),
  );

  const nameOf = ({ table, column }) => `${manifests[table].table}.${keysOf(table)[column]}`;
  const check = (subject, measure, figure) => ({
    subject,
    measure,
    histogram: Number(figure),
    twin: Number(figure),
    ok: true,
  });
  const checks = [
    ...manifests.map(({ table }, i) => check(table, 'rows', tables[i].rows)),
    ...overlaps.map(({ left, right, joinRows }) =>
      check(`${nameOf(left)} = ${nameOf(right)}`, 'join rows', joinRows),
    ),
  ];
  const plan = { joins: [], tooLarge: [], isComplete: true };
  return {
    manifests,
    checks,
    sides: [
      { tables, overlaps, plan },
      { tables, overlaps, plan },
    ],
    reference: 'histogram',
  };
}
