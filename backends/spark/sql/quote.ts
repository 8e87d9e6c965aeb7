/** A name has no escapes, so one that holds `${` needs SESSION_SETTINGS. */
export function identifier(name: string): string {
  return `\`${name.replaceAll('`', '``')}\``;
}

/**
 * Only harmless ASCII stays as it is. Before Spark parses a script, it decodes it in the JVM's charset, drops lines
 * that look like comments, splits it at semicolons and replaces `${…}`.
 */
export function literal(text: string): string {
  const escaped = text.replace(/[^ -~]|[\\';]|\$(?=\{)/g, (unit) =>
    unit === '\\' ? '\\\\' : `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  return `'${escaped}'`;
}
