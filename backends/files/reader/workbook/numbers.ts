// Converts the number stored in a workbook's cell to the text that a CSV file would have. Dates, times and codes
// with leading zeros are all stored as numbers, and only the cell's format tells them apart: 45292 may be
// 2024-01-01.

/** The built-in formats that are not plain numbers, by ECMA-376 part 1, 18.8.30. Those from 27 are of East Asia and Thailand. */
const BUILT_IN: [from: number, to: number, code: string][] = [
  [14, 17, 'd'],
  [18, 21, 'h'],
  [22, 22, 'd h'],
  [27, 31, 'd'],
  [32, 35, 'h'],
  [36, 36, 'd'],
  [45, 47, 'h'],
  [50, 58, 'd'],
  [71, 74, 'd'],
  [75, 76, 'h'],
  [77, 77, 'd h'],
  [78, 80, 'h'],
  [81, 81, 'd'],
];

const DAY = 86_400_000;
/** The serial numbers of 1970-01-01. */
const UNIX_DAY = { 1900: 25_569, 1904: 24_107 };

/** The shortest digits for the same double: Excel stores 0.1 as 0.10000000000000001. Long integers keep all of theirs. */
function formatNumber(stored: string): string {
  return /^-?\d+$/.test(stored) ? stored : String(Number(stored));
}

/** Formats a time to the millisecond, as Excel shows it. The stored double is too inexact for finer digits. */
function formatTime(milliseconds: number): string {
  const hours = String(Math.floor(milliseconds / 3_600_000)).padStart(2, '0');
  return hours + new Date(milliseconds).toISOString().slice(13, 23).replace('.000', '');
}

function formatDate(serial: number, hasClock: boolean, isFrom1904: boolean): string | undefined {
  const milliseconds = Math.round(serial * DAY);
  const [days, rest] = [Math.floor(milliseconds / DAY), milliseconds % DAY];
  if (!isFrom1904 && days === 0) return formatTime(rest);
  // Excel counts a 29 February 1900, which did not exist.
  const since1970 = isFrom1904 ? days - UNIX_DAY[1904] : days - UNIX_DAY[1900] + Number(days < 60);
  const date = new Date(since1970 * DAY);
  if (!(date.getUTCFullYear() <= 9999)) return undefined;
  return date.toISOString().slice(0, 10) + (hasClock || rest > 0 ? ` ${formatTime(rest)}` : '');
}

/** Returns the function that prints a stored number under this format. Rounding for display is ignored. */
export function cellFormatter(format: string | number, isFrom1904: boolean): (stored: string) => string {
  const code =
    typeof format === 'string'
      ? format
      : (BUILT_IN.find(([from, to]) => from <= format && format <= to)?.[2] ?? '');
  if (/^00+$/.test(code))
    return (stored) => (/^\d+$/.test(stored) ? stored.padStart(code.length, '0') : formatNumber(stored));
  // Quoted and escaped text, colours and locales are dropped, so that only the format's own letters remain.
  const letters = code.replace(/"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|General|AM\/PM/gi, '');
  const hasClock = /[hs]|\[m/i.test(letters);
  const hasDay = /[yd]/i.test(letters) || (!hasClock && /m/i.test(letters));
  if (!hasClock && !hasDay) return formatNumber;
  return (stored) => {
    const serial = Number(stored);
    if (!(serial >= 0 && serial < 1e7)) return formatNumber(stored);
    // A full timestamp may be formatted to show only its time. A duration, such as [h]:mm, goes past 24 hours.
    const isClock = !hasDay && (serial < 366 || letters.includes('['));
    return isClock
      ? formatTime(Math.round(serial * DAY))
      : (formatDate(serial, hasClock, isFrom1904) ?? formatNumber(stored));
  };
}
