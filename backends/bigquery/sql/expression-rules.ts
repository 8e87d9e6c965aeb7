// What a spec's SQL for BigQuery may contain: its tokens, and the functions that depend only on their arguments.
import type { ExpressionRules } from '../../../src/backend/expression-rules.js';

export const expressionRules: ExpressionRules = {
  lexicalRules: {
    hasEscapes: true,
    hasHashComments: true,
    quotes: [
      { kind: 'text', open: /(?:rb?|br?)?('''|""")/iy },
      { kind: 'text', open: /(?:rb?|br?)?(['"])/iy, isNeverDoubled: true, isSingleLine: true },
      { kind: 'name', open: /(`)/y, isNeverDoubled: true, isSingleLine: true },
    ],
    number: /(?:0x[\da-f]+|(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)(?!\w)/iuy,
    word: /[\p{L}_][\p{L}\d_]*/iuy,
    sign: /=>|[-+*/<>=!&|^~.,()[\]]/y,
  },
  nameEscape: /\\(.)/g,
  callPrefix: /^safe\./,
  namespaces: ['safe', 'net'],
  // The unit comes last, as in date_trunc(d, month), or alone, as in week(monday).
  isUnit: (_, { call, position, isLast }) =>
    /_(trunc|diff)$|^(last_day|week)$/.test(call) && (position > 0 || call === 'week') && isLast,
  functions: `array_concat array_first array_last array_length array_reverse array_slice array_to_string bool byte_length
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
};
