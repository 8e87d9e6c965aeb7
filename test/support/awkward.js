// Columns of a text file whose spellings a reader could merge, split or round.

/** Each column's spellings. */
export const AWKWARD = {
  wholes: ['5', '5.0', '7', '-0'],
  markers: ['1', '2', 'N/A', '3'],
  fractions: ['1.50', '1.5', '1e+3', '1000', '-.25'],
  flags: ['TRUE', 'true', 'false'],
  zeros: ['007', '7', '0'],
  long_decimals: ['0.12345678901234567891', '0.12345678901234567892', '0.5'],
  huge: ['99999999999999999999999999999999999999', '9223372036854775808', '1'],
  beyond: ['123456789012345678901234567890123456789012', '123456789012345678901234567890123456789013'],
  exponents: ['1e3', '1000', '1E3'],
  mixed: ['9007199254740993', '9007199254740992', '0.5', 'inf'],
  offsets: ['2024-02-29T05:45:00+05:45', '2024-02-29 00:00:00 UTC', '2024-03-01T01:00:00.5Z'],
  nanoseconds: ['2024-02-29 10:20:30.123456789', '2024-02-29 10:20:30.123456788', '2024-02-29'],
  clocks: ['10:00:00.1234567', '10:00:00.1234568', '10:00:00.50', '10:00:00.5'],
  uuids: ['A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11', 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11'],
  words: ['é', 'e\u0301', ' a', 'a'],
  overflow: ['1.0e+999', '1.5e-999', '0.1'],
};

/** The first rows have every spelling. With `random`, later rows have any, or are empty. */
export function awkwardCsv(names, rows, random) {
  const cell = (spellings, row) =>
    spellings[row] ?? (random ? (random.chance(0.2) ? '' : random.one(spellings)) : spellings[0]);
  const lines = Array.from({ length: rows }, (_, row) =>
    names.map((name) => cell(AWKWARD[name], row)).join(),
  );
  return [names.join(), ...lines, ''].join('\n');
}
