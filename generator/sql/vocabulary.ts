// What a text for Spark or BigQuery may hold. There is no catalog to ask, so a function that is not listed is refused.

export type Foreign = 'spark' | 'bigquery';

const words = (...all: string[]): Set<string> => new Set(all.join(' ').trim().split(/\s+/));

const COMMON = `abs acos acosh array ascii asin asinh atan atan2 atanh bit_count cast cbrt ceil ceiling char_length
  character_length chr coalesce concat cos cosh cot csc date date_add date_diff date_from_unix_date date_sub date_trunc exp
  extract floor greatest if ifnull initcap instr last_day least left length ln log log10 lower lpad ltrim md5 mod nullif
  octet_length pow power regexp_extract regexp_extract_all regexp_instr regexp_replace regexp_substr repeat replace reverse
  right round rpad rtrim sec sha1 sign sin sinh soundex split sqrt string struct substr substring tan tanh timestamp
  timestamp_micros timestamp_millis timestamp_seconds to_json translate trim trunc unix_date unix_micros unix_millis
  unix_seconds upper`;

/** Each gives one value from its arguments alone. */
export const FUNCTIONS: Record<Foreign, Set<string>> = {
  spark: words(
    COMMON,
    `add_months aggregate array_append array_compact array_contains array_distinct array_except array_insert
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
  ),
  bigquery: words(
    COMMON,
    `array_concat array_first array_last array_length array_reverse array_slice array_to_string bool byte_length
    code_points_to_bytes code_points_to_string contains_substr coth csch date_bucket datetime datetime_add datetime_bucket
    datetime_diff datetime_sub datetime_trunc div edit_distance ends_with farm_fingerprint float64 format format_date
    format_datetime format_time format_timestamp from_base32 from_base64 from_hex generate_array generate_date_array
    generate_timestamp_array ieee_divide int64 is_inf is_nan json_array json_extract json_extract_array
    json_extract_scalar json_extract_string_array json_object json_query json_query_array json_type json_value
    json_value_array justify_days justify_hours justify_interval make_interval net.host net.ip_from_string net.ip_net_mask
    net.ip_to_string net.ip_trunc net.ipv4_from_int64 net.ipv4_to_int64 net.public_suffix net.reg_domain
    net.safe_ip_from_string normalize normalize_and_casefold offset ordinal parse_bignumeric parse_date parse_datetime
    parse_json parse_numeric parse_time parse_timestamp range_bucket regexp_contains safe_add safe_cast
    safe_convert_bytes_to_string safe_divide safe_multiply safe_negate safe_offset safe_ordinal safe_subtract sech sha256
    sha512 st_area st_asgeojson st_astext st_buffer st_centroid st_contains st_distance st_geogfromtext st_geogpoint
    st_geohash st_makeline st_x st_y starts_with strpos time time_add time_diff time_sub time_trunc timestamp_add
    timestamp_bucket timestamp_diff timestamp_sub timestamp_trunc to_base32 to_base64 to_code_points to_hex to_json_string
    unicode unnest week`,
  ),
};

/** Any other call with no arguments reads the clock or the session. */
export const TAKES_NOTHING = words('array map pi e json_array json_object');

/** After these comes a value. */
export const OPERATORS = words(
  'and between case div else escape for from ilike in interval is like not or placing regexp rlike then when distinct',
);
export const VALUES = words('end false null true');
/** These start a query, a window or a statement, or read something that is not the row. */
export const CLAUSES = words(
  'select with table values over window union intersect except where join lateral group order limit using identifier',
);
/** The calls whose arguments FROM may part. */
export const TAKES_FROM = words('extract trim substring substr overlay');

/** Types, units and the like, which are also good names for a column. */
export const SOFT_WORDS = words(
  `array at b bigdecimal bigint bignumeric binary bool boolean both br byte bytes char date datetime dayofweek dayofyear
  decimal double dow doy float float64 format int int64 integer isoweek isoyear json leading long map nfc nfd nfkc nfkd numeric
  real short smallint string struct time timestamp timestamp_ltz timestamp_ntz tinyint to trailing varchar x zone
  sunday monday tuesday wednesday thursday friday saturday`,
  ...'year quarter month week day hour minute second millisecond microsecond'
    .split(' ')
    .map((unit) => `${unit} ${unit}s`),
);
