// What a spec's SQL for Spark may contain: its tokens, and the functions that depend only on their arguments.
import type { ExpressionRules } from '../../../src/backend/expression-rules.js';
import { BACKTICK_QUOTE } from '../../../src/sql/lexer.js';
import { literal } from './quote.js';

/** Escapes what Spark's preprocessing of a script would change (see `literal`). The user's own escapes stay. */
function printText(text: string): string {
  if (/^r/i.test(text)) return literal(text.slice(2, -1));
  const pieces = text.slice(1, -1).split(/(\\[^])/);
  const escape = (piece: string): string => literal(piece).slice(1, -1);
  return `'${pieces.map((piece, index) => (index % 2 === 0 ? escape(piece) : /[\w\\%]$/.test(piece) ? piece : escape(piece.slice(1)))).join('')}'`;
}

export const expressionRules: ExpressionRules = {
  lexicalRules: {
    quotes: [
      { kind: 'text', open: /r(['"])/iy, isNeverDoubled: true },
      { kind: 'text', open: /(['"])/y, isNeverDoubled: true, hasEscapes: true },
      BACKTICK_QUOTE,
    ],
    number: /(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?(?:bd|[lsydf])?(?!\w)/iuy,
    word: /[\p{L}_][\p{L}\d_]*/iuy,
    sign: /->|::|[-+*/%<>=!&|^~.,()[\]]/y,
  },
  nameEscape: /`(`)/g,
  hasLambdas: true,
  clockLiterals: /^'\s*(now|today|tomorrow|yesterday)\b/i,
  // The unit comes first, as in timestampadd(day, 1, t).
  isUnit: (word, { call, position }) =>
    /^(timestamp|date_?)(add|diff)$/.test(call) && position === 0 && !/^(date|time)/.test(word),
  printText,
  functions: `add_months aggregate array_append array_compact array_contains array_distinct array_except array_insert
    array_intersect array_join array_max array_min array_position array_prepend array_remove array_repeat array_size
    array_sort array_union arrays_overlap arrays_zip base64 bigint bin binary bit_get bit_length boolean bround btrim
    cardinality char contains conv convert_timezone crc32 date_format date_part dateadd datediff datepart day dayname
    dayofmonth dayofweek dayofyear decimal decode degrees double e element_at elt encode endswith equal_null exists expm1
    factorial filter find_in_set flatten float forall format_number format_string from_json from_unixtime
    from_utc_timestamp get get_json_object getbit hash hex hour hypot int isnan isnotnull isnull json_array_length
    json_object_keys lcase len levenshtein locate log1p log2 luhn_check make_date make_dt_interval make_interval
    make_timestamp make_timestamp_ltz make_timestamp_ntz make_ym_interval map map_concat map_contains_key map_entries
    map_filter map_from_arrays map_from_entries map_keys map_values map_zip_with mask minute month monthname
    months_between named_struct nanvl negative next_day nullifzero nvl nvl2 overlay parse_url pi pmod position positive
    printf quarter radians reduce regexp_count regexp_like rint second sentences sequence sha sha2 shiftleft shiftright
    shiftrightunsigned signum size slice smallint sort_array space split_part startswith str_to_map substring_index
    timestampadd timestampdiff tinyint to_binary to_char to_csv to_date to_number to_timestamp to_timestamp_ltz
    to_timestamp_ntz to_unix_timestamp to_utc_timestamp to_varchar transform transform_keys transform_values try_add
    try_cast try_divide try_element_at try_mod try_multiply try_subtract try_to_binary try_to_number try_to_timestamp ucase
    unbase64 unhex unix_timestamp url_decode url_encode weekday weekofyear width_bucket xxhash64 year zeroifnull zip_with`,
};
