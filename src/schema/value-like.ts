// Tells text that is probably a data value from text that is probably the name of a column or table. A histogram
// holds names in clear text, so an e-mail address that was taken for a column's name would be leaked.

/** Values that identify someone or something, and that nobody gives to a column or table as its name. */
const IDENTIFIERS: [kind: string, pattern: RegExp][] = [
  ['an e-mail address', /[^\s@]@[^\s@.]+\.\p{L}{2}/u],
  ['a URL', /^([a-z][a-z\d+.-]*:\/\/|www\.\w)/i],
  ['a UUID', /[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}/i],
  ['an IP address', /^(\d{1,3}(\.\d{1,3}){3}|(?=.*\d)(?=.*::|(.*:){7})[\da-f:.]+)([:/]\d+)?$/i],
  ['a hardware address', /^[\da-f]{2}([:-][\da-f]{2}){5}$/i],
  ['a hash', /^(0x)?(?=.*\d)(?=.*[a-f])[\da-f]{16,}$/i],
  ['an account number', /^[A-Z]{2}\d\d( ?[A-Z\d]{4})( ?\d{4}){2}[A-Z\d ]*$/],
  [
    'a phone or account number',
    /^(\+\d[\d ().-]{6,}|\(\d{2,4}\)[\d .-]{6,}|\d{3}([ .-])\d{2,4}\2\d{4}|\d{4}([ -]\d{4}){3})$/,
  ],
];

const MONTH = '(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}';
const DAY = String.raw`\d{1,4}([-/.])\d\d?\2\d{1,4}|\d\d?[ -]${MONTH}[ -]\d{2,4}|${MONTH}\.? \d\d?,? \d{4}`;

/** Values that are sometimes names too, as the years are in `country,2023,2024`. */
const MEASURES: [kind: string, pattern: RegExp][] = [
  ['a date', new RegExp(String.raw`^(${DAY}|(19|20)\d\d[-/](0\d|1[0-2]))([ T]\d\d?:.*)?$`, 'i')],
  ['a time', /^\d\d?:\d\d(:\d\d(\.\d+)?)?( ?[ap]m)?$/i],
  ['a number', /^[-+]?\p{Sc}? ?\.?\d[\d.,' -]*(e[-+]?\d+)?[%\p{Sc}]?$/iu],
  ['a boolean', /^(true|false)$/i],
  ['a null marker', /^\\N$/],
];

/** Only this many characters are examined, which bounds the time that the patterns take. */
const LONGEST = 300;

function kindAmong(kinds: [string, RegExp][], text: string): string | undefined {
  const start = text.slice(0, LONGEST).trim();
  return kinds.find(([, pattern]) => pattern.test(start))?.[0];
}

/** What identifier the text is, such as "an e-mail address", if it is one. */
export function identifierKind(text: string): string | undefined {
  return kindAmong(IDENTIFIERS, text);
}

/** What value the text is, such as "a number" or "a UUID", if it looks like one. */
export function valueKind(text: string): string | undefined {
  return identifierKind(text) ?? kindAmong(MEASURES, text);
}

export function isYear(text: string): boolean {
  return /^(19|20)\d\d$/.test(text.trim());
}
