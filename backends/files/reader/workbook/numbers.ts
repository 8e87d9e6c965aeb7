// A cell holds a date, a time and a code with leading zeros all as a number. Only its format tells them apart.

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
function plain(stored: string): string {
  return /^-?\d+$/.test(stored) ? stored : String(Number(stored));
}

/** A double holds a recent moment to a microsecond or so, and Excel shows milliseconds. */
function clock(milliseconds: number): string {
  const hours = String(Math.floor(milliseconds / 3_600_000)).padStart(2, '0');
  return hours + new Date(milliseconds).toISOString().slice(13, 23).replace('.000', '');
}

function moment(serial: number, hasClock: boolean, isFrom1904: boolean): string | undefined {
  const milliseconds = Math.round(serial * DAY);
  const [days, rest] = [Math.floor(milliseconds / DAY), milliseconds % DAY];
  if (!isFrom1904 && days === 0) return clock(rest);
  // Excel counts a 29 February 1900, which there was not.
  const since1970 = isFrom1904 ? days - UNIX_DAY[1904] : days - UNIX_DAY[1900] + Number(days < 60);
  const date = new Date(since1970 * DAY);
  if (!(date.getUTCFullYear() <= 9999)) return undefined;
  return date.toISOString().slice(0, 10) + (hasClock || rest > 0 ? ` ${clock(rest)}` : '');
}

/** What a stored number means under a format, spelled as in a clean CSV file. Rounding for display is ignored. */
export function spellerFor(format: string | number, isFrom1904: boolean): (stored: string) => string {
  const code =
    typeof format === 'string'
      ? format
      : (BUILT_IN.find(([from, to]) => from <= format && format <= to)?.[2] ?? '');
  if (/^00+$/.test(code))
    return (stored) => (/^\d+$/.test(stored) ? stored.padStart(code.length, '0') : plain(stored));
  // Without its quoted and escaped text, colours and locales.
  const signs = code.replace(/"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|General|AM\/PM/gi, '');
  const hasClock = /[hs]|\[m/i.test(signs);
  const hasDay = /[yd]/i.test(signs) || (!hasClock && /m/i.test(signs));
  if (!hasClock && !hasDay) return plain;
  return (stored) => {
    const serial = Number(stored);
    if (!(serial >= 0 && serial < 1e7)) return plain(stored);
    // A whole moment may be shown as only its time. A span, as [h]:mm, goes past 24 hours.
    const isClock = !hasDay && (serial < 366 || signs.includes('['));
    return isClock
      ? clock(Math.round(serial * DAY))
      : (moment(serial, hasClock, isFrom1904) ?? plain(stored));
  };
}
