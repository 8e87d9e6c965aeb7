// Reads a spec from YAML or JSON, keeping line numbers for error messages, and prints a spec back as YAML.

import {
  Document,
  isAlias,
  isMap,
  isScalar,
  isSeq,
  LineCounter,
  parseDocument,
  stringify,
  visit,
  type Node,
  type Scalar,
} from 'yaml';
import type { CloudOptions } from '../../src/options/cloud.js';
import { withoutPasswords } from '../../src/backend/url.js';
import { statIfAny } from '../../src/disk/paths.js';
import { InputError, messageOf } from '../../src/errors/input-error.js';
import { readDocument } from '../../src/readers/document.js';
import { LIMITS } from './limits.js';
import { pathText, SpecLocation, type SpecPath } from './location.js';
import type { ColumnSpec, Spec } from './types.js';

/** Returns the offset in the text of the path's last key, or of the nearest ancestor that exists. */
function offsetOf(document: Document, path: SpecPath): number {
  let node: unknown = document.contents;
  let offset = 0;
  for (const key of path) {
    if (isAlias(node)) node = node.resolve(document);
    const pair = isMap(node)
      ? node.items.find((item) => isScalar(item.key) && item.key.value === key)
      : undefined;
    node = isSeq(node) && typeof key === 'number' ? node.items[key] : pair?.value;
    offset = ((pair?.key ?? node) as Node | undefined)?.range?.[0] ?? offset;
  }
  return offset;
}

/**
 * Keeps a number as text when parsing would change it: one with more digits than a double holds, or one such
 * as `007` in the `values` of a text column.
 */
function keepDigits(document: Document): void {
  const isNumber = ({ value }: Scalar): boolean => typeof value === 'number' || typeof value === 'bigint';
  visit(document, {
    Map(_, map) {
      const [type, values] = [map.get('type'), map.get('values')];
      if (typeof type !== 'string' || !/^(string|text|varchar|char)\b/i.test(type) || !isSeq(values)) return;
      for (const item of values.items) if (isScalar(item) && isNumber(item)) item.value = item.source;
    },
    Scalar(_, scalar) {
      const { value, source = '' } = scalar;
      if (typeof value === 'bigint' && Number.isSafeInteger(Number(value))) scalar.value = Number(value);
      const digits = source
        .replace(/e.*/i, '')
        .replace(/\D/g, '')
        .replace(/^0+|0+$/g, '');
      if (typeof value === 'number' && digits.length > 17) scalar.value = source;
    },
  });
}

/** A spec that is not yet validated, with a root location that can name lines of its file. */
interface Parsed {
  spec: unknown;
  location: SpecLocation;
}

/** Reads a spec file. JSON needs no parser of its own, since it is valid YAML. */
export async function readYaml(file: string, options: CloudOptions): Promise<Parsed> {
  const tooLarge = new InputError(
    `${file} is larger than the ${LIMITS.bytes / 1e6} MB that a spec may be. Split it.`,
  );
  // UTF-16 takes two bytes for each character.
  if (((await statIfAny(file))?.size ?? 0) > 2 * LIMITS.bytes) throw tooLarge;
  const text = await readDocument(file, options);
  if (text.length > LIMITS.bytes) throw tooLarge;
  return parseYaml(text, file);
}

export function parseYaml(text: string, file: string): Parsed {
  const lineCounter = new LineCounter();
  const lineAt = (offset: number): string => `${file}:${lineCounter.linePos(offset).line}`;
  const tooDeep = `it is nested more than ${LIMITS.levels} levels deep. Flatten it.`;
  try {
    const document = parseDocument(text, {
      lineCounter,
      intAsBigInt: true,
      merge: true,
      stringKeys: true,
      prettyErrors: false,
    });
    const [problem] = [...document.errors, ...document.warnings];
    if (problem?.code === 'RESOURCE_EXHAUSTION') throw new InputError(`${file}: ${tooDeep}`);
    if (problem?.code === 'DUPLICATE_KEY')
      throw new InputError(`${lineAt(problem.pos[0])}: this name is given twice. Rename or remove one.`);
    if (problem)
      throw new InputError(
        `${lineAt(problem.pos[0])}: this is not valid YAML: ${problem.message.replace(/[:;] .*/s, '')}. Check its indents, quotes and brackets.`,
      );
    keepDigits(document);
    return {
      spec: document.toJS({ maxAliasCount: LIMITS.aliases }),
      location: new SpecLocation((path) => `${lineAt(offsetOf(document, path))}: ${pathText(path)}`),
    };
  } catch (error) {
    if (error instanceof InputError) throw error;
    if (error instanceof RangeError) throw new InputError(`${file}: ${tooDeep}`);
    throw new InputError(
      /alias count/i.test(messageOf(error))
        ? `${file}: its aliases expand more than ${LIMITS.aliases} times. Write fewer, or use repeat.`
        : `${file}: this is not valid YAML: ${messageOf(error)}. Check its anchors.`,
    );
  }
}

const ONE_LINE = { lineWidth: 0, aliasDuplicateObjects: false };

/** Prints a column's options on one line, without the braces around them. */
export function printOptions(options: ColumnSpec): string {
  const shown = { ...options, ...(options.plugins && { plugins: Object.keys(options.plugins) }) };
  return stringify(shown, { ...ONE_LINE, collectionStyle: 'flow', flowCollectionPadding: false })
    .trim()
    .slice(1, -1);
}

/** Prints a spec as YAML without passwords. Each column that is not nested takes one line. */
export function printSpec(spec: Spec): string {
  const document = new Document(spec, ONE_LINE);
  visit(document, {
    Seq: (_, list) => void (list.flow = true),
    Map(_, map) {
      const isColumn =
        typeof map.get('type') === 'string' &&
        !map.items.some(({ value }) => isMap(value) && value.has('type'));
      if (isColumn && !map.has('fields')) map.flow = true;
    },
    Pair(_, { key, value }) {
      if (isScalar(key) && key.value === 'source' && isScalar(value))
        value.value = withoutPasswords(String(value.value));
    },
  });
  return document.toString({ ...ONE_LINE, flowCollectionPadding: false });
}
