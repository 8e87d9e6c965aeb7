// Where engines may differ. Each case is `name: [column, how far apart two values may be]`, as docs/conformance.md says.

/** The gap between doubles of this size. */
const ulp = (value) => 2 ** (Math.floor(Math.log2(Math.abs(value))) - 52);

const TWO_ULPS = (value) => 2 * ulp(Number(value));

/** One in the last digit of the text, or the gap between doubles if that is more. */
function lastDigit(text) {
  const [, decimals, exponent = 0] = /\.(\d+)(?:e(.+))?$/.exec(text);
  return 10 ** (exponent - decimals.length) + ulp(Number(text));
}

const FUNCTIONS = [
  ...'ln log10 exp sin cos tan atan'.split(' ').map((name) => `${name}(x)`),
  'asin(x / 50)',
  'acos(x / 50)',
  'pow(x, 1.7)',
];

// prettier-ignore
export const BASES = {
  x: { type: 'double', range: [0.001, 49], step: 0.001, omit: true },
  long: { type: 'decimal(38,9)', range: ['1e10', '1e25'], omit: true },
};

// prettier-ignore
export const BOUNDED = {
  ...Object.fromEntries(FUNCTIONS.map((expr) => [expr, [{ expr }, TWO_ULPS]])),
  'a double from more than 15 digits': [{ expr: '"long"::double' }, TWO_ULPS],
  'a format of more than 15 digits': [{ from: 'x', format: '%.20f' }, lastDigit],
  'a format of a number below 1e-22': [{ expr: 'x * 1e-30', format: '%.3e' }, lastDigit],
};
