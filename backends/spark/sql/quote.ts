// Quotes identifiers, string literals and data source options for Spark SQL.

/** An identifier has no escapes, so one that contains `${` relies on SESSION_SETTINGS to turn substitution off. */
export function identifier(name: string): string {
  return `\`${name.replaceAll('`', '``')}\``;
}

/**
 * Escapes everything but harmless ASCII. Before Spark parses a script, it decodes it in the JVM's charset, drops
 * lines that look like comments, splits it at semicolons and substitutes `${…}`.
 */
export function literal(text: string): string {
  const escaped = text.replace(/[^ -~]|[\\';]|\$(?=\{)/g, (unit) =>
    unit === '\\' ? '\\\\' : `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  return `'${escaped}'`;
}

export function optionsClause(options: Record<string, string | boolean>): string {
  const each = Object.entries(options).map(([name, value]) => `${name} ${literal(String(value))}`);
  return `OPTIONS (${each.join(', ')})`;
}
