/** What keytwin's SQL relies on, whatever the cluster's defaults are. */
export const SESSION_SETTINGS = new Map([
  ['spark.sql.variable.substitute', 'false'],
  ['spark.sql.session.timeZone', 'UTC'],
  ['spark.sql.ansi.enabled', 'true'],
  ['spark.sql.parser.escapedStringLiterals', 'false'],
  ['spark.sql.decimalOperations.allowPrecisionLoss', 'false'],
  // Spark resolves one subquery in each pass, and gives up after 100.
  ['spark.sql.analyzer.maxIterations', '10000'],
  // The JVM compiles no longer method. Where fences cannot prevent one, a class for each subquery is quicker.
  ['spark.sql.codegen.hugeMethodLimit', '8000'],
]);

/** The driver takes its statements from keytwin, so it must run on the same machine. */
export const FIXED_SETTINGS = new Map([...SESSION_SETTINGS, ['spark.submit.deployMode', 'client']]);
