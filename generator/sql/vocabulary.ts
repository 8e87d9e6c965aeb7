// The words that a spec's SQL for Spark or BigQuery may contain, whichever the engine is. Each engine adds its own
// functions in its `ExpressionRules`. There is no catalog to ask, so a function that is not listed is refused.

export const words = (...all: string[]): Set<string> => new Set(all.join(' ').trim().split(/\s+/));

/** Each of these computes one value from its arguments alone. */
export const COMMON_FUNCTIONS = `abs acos acosh array ascii asin asinh atan atan2 atanh bit_count cast cbrt ceil ceiling char_length
  character_length chr coalesce concat cos cosh cot csc date date_add date_diff date_from_unix_date date_sub date_trunc exp
  extract floor greatest if ifnull initcap instr last_day least left length ln log log10 lower lpad ltrim md5 mod nullif
  octet_length pow power regexp_extract regexp_extract_all regexp_instr regexp_replace regexp_substr repeat replace reverse
  right round rpad rtrim sec sha1 sign sin sinh soundex split sqrt string struct substr substring tan tanh timestamp
  timestamp_micros timestamp_millis timestamp_seconds to_json translate trim trunc unix_date unix_micros unix_millis
  unix_seconds upper`;

/** The functions that may be called with no arguments. Any other such call reads the clock or the session. */
export const TAKES_NOTHING = words('array map pi e json_array json_object');

/** The keywords that a value follows. */
export const OPERATORS = words(
  'and between case div else escape for from ilike in interval is like not or placing regexp rlike then when distinct',
);
export const VALUES = words('end false null true');
/** These start a query, a window or a statement, or read something that is not the row. */
export const CLAUSES = words(
  'select with table values over window union intersect except where join lateral group order limit using identifier',
);
/** The functions whose arguments may be separated by FROM, as in extract(day FROM d). */
export const TAKES_FROM = words('extract trim substring substr overlay');

/** The non-reserved keywords, such as types and units, which may also be the names of columns. */
export const SOFT_WORDS = words(
  `array at b bigdecimal bigint bignumeric binary bool boolean both br byte bytes char date datetime dayofweek dayofyear
  decimal double dow doy float float64 format int int64 integer isoweek isoyear json leading long map nfc nfd nfkc nfkd numeric
  real short smallint string struct time timestamp timestamp_ltz timestamp_ntz tinyint to trailing varchar x zone
  sunday monday tuesday wednesday thursday friday saturday`,
  ...'year quarter month week day hour minute second millisecond microsecond'
    .split(' ')
    .map((unit) => `${unit} ${unit}s`),
);
