// A regular expression that recognises dates and numbers in a local spelling. Only DuckDB converts those, so the
// Spark reader uses it to warn of such a column, or to refuse it as a key.
const MONTH = String.raw`(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}\.?,?`;

const DAYS = [
  String.raw`(\d\d?(/|-|\. ?)){2}\d{4}`,
  String.raw`(\d\d?/){2}\d\d|(\d\d[-.]){2}\d\d`,
  String.raw`\d{4}([-/年]\d\d?[-/月]\d\d?日?|(\. ?\d\d){2})`,
  String.raw`\d{1,4}[a-z.]{0,2}[ /-]?${MONTH}[ /-]?\d{1,4}`,
  String.raw`${MONTH}[ /-]\d\d?[a-z]{0,2},?[ /-]\d{2,4}`,
].join('|');

const MOMENT = String.raw`([a-z]{3,9}\.?,? )?(${DAYS})\.?((,? +|T| at )\d\d?:.*)?`;
const WHOLE = String.raw`0|[1-9]\d{0,37}|[1-9]\d{0,2}(,\d\d)*([,.'\u2019\h]\d{3})+`;

/**
 * A Java regular expression for text such as `31/01/2025`, `Jan 31, 2025`, `1,234.50` and `12,5`. It matches more
 * than DuckDB converts.
 */
export const LOCAL_SPELLING = String.raw`(?i)${MOMENT}|[-\u2212]?(${WHOLE})([.,]\d+)?(e[+-]\d+)?`;
