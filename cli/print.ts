// Prints text, notices, JSON and aligned tables for the commands. Control characters are escaped in every line of text.

/** Escapes control characters. A name may come from someone else's histogram, and must not control the terminal. */
export function printable(text: string): string {
  return text.replace(
    /\p{Cc}/gu,
    (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`,
  );
}

export function printLines(lines: string[], stream: NodeJS.WriteStream = process.stdout): void {
  if (lines.length > 0) stream.write(`${lines.map(printable).join('\n')}\n`);
}

export function printNotices(notices: string[]): void {
  printLines(
    notices.map((notice) => `notice: ${notice}`),
    process.stderr,
  );
}

export function printJson(result: object): void {
  process.stdout.write(`${JSON.stringify(result, undefined, 2)}\n`);
}

export const formatCount = (count: number | null | undefined): string => count?.toLocaleString('en-US') ?? '';

export function readableBytes(bytes: number): string {
  const power = Math.min(5, Math.floor(Math.log2(Math.max(bytes, 1)) / 10));
  const number = (bytes / 1024 ** power).toLocaleString('en-US', { maximumSignificantDigits: 4 });
  return `${number} ${['B', 'KiB', 'MiB', 'GiB', 'TiB', 'PiB'][power]}`;
}

/** Pads cells into columns. The columns whose positions are in `numeric` are aligned to the right. */
export function aligned(rows: string[][], numeric: number[]): string[] {
  const widths: number[] = [];
  for (const row of rows) row.forEach((cell, i) => (widths[i] = Math.max(widths[i] ?? 0, cell.length)));
  return rows.map((row) =>
    row
      .map((cell, i) => (numeric.includes(i) ? cell.padStart(widths[i] ?? 0) : cell.padEnd(widths[i] ?? 0)))
      .join('  ')
      .trimEnd(),
  );
}
