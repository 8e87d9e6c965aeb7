// Removes data values from an engine's error message before it is shown. Such a message may quote the value or the
// row that the engine stopped at, and the source's values are private.

/**
 * Returns the message up to where it may begin to quote data. A value can hold quotes of its own, so everything is
 * cut from the first quote, bracket, colon or digit on: `Could not convert string "x" to INT` gives `Could not
 * convert string …`.
 */
export function withoutValues(message: string): string {
  // Spark's messages open with their category in brackets, and an apostrophe within a word quotes nothing.
  const [start = ''] =
    /^(?:\[[A-Z_\d.]+\])?(?:\b[A-Z]+-?\d+\b|(?<=\w)'(?=\w)|[^"'`:[({\d])*/.exec(message) ?? [];
  return start === message ? message : `${start.trimEnd()} …`;
}
