// Seven tables for testing an engine's joins, aggregates and windows. Their size follows one scale factor.

/** The seeds of a table whose keys are the share `overlap` of another's `count`, and as many in all. */
function overlapping(count, overlap) {
  const shift = Math.round(count * (1 - overlap));
  return [shift, shift + count - 1];
}

const MEASURES = {
  amount: { type: 'decimal(12,2)', range: [0, 10_000] },
  score: { type: 'double', range: [0, 1], step: 0.0001, nulls: 0.05 },
  seen_at: { type: 'timestamp', range: ['2025-01-01 00:00:00', '2025-12-31 23:59:59'], step: '1 second' },
  kind: { type: 'string', unique: 12, length: 6 },
};

const WIDE_KEY = { key_text: { type: 'string', length: 10 }, key_day: 'date', key_number: 'int' };

/** Scale factor 1 has 1.52 million rows. */
export function scaleTest(scale) {
  const rows = (count) => Math.round(count * scale);
  const keys = rows(10_000);
  const wide = (count, seeding) => ({
    rows: rows(count),
    rowId: 'id',
    columns: { ...WIDE_KEY, ...MEASURES },
    groups: { wide: { columns: Object.keys(WIDE_KEY), ...seeding } },
  });
  const narrow = (count, seeding) => ({
    rows: rows(count),
    rowId: 'id',
    columns: { key: { type: 'long', ...seeding }, ...MEASURES },
  });
  // The flat member reaches every key, and the other piles rows on a few.
  const skewed = {
    mix: [
      { weight: 1, distribution: 'sequential' },
      { weight: 1, distribution: 'zipf' },
    ],
  };
  return {
    version: 1,
    seed: 1,
    tables: {
      facts: narrow(10_000, { seeds: [0, keys - 1], distribution: 'distinct' }),
      flat_99: narrow(300_000, { seeds: overlapping(keys, 0.99) }),
      skewed_90: narrow(300_000, { seeds: overlapping(keys, 0.9), distribution: skewed }),
      wide_facts: wide(10_000, { seeds: [0, keys - 1], distribution: 'distinct' }),
      wide_90: wide(300_000, { seeds: overlapping(keys, 0.9) }),
      wide_skewed_50: wide(300_000, { seeds: overlapping(keys, 0.5), distribution: skewed }),
      windows: narrow(300_000, { unique: 20, distribution: 'exponential' }),
    },
  };
}
