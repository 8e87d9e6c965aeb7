import { isHeldAsText, isIntegral, signedBits, type ColumnType, type TypeOf } from '../../schema/types.js';

const MOST_DIGITS = 38;

/** The digits that every engine keeps of a decimal. Where some must go, 19 stay before the point: room for any key. */
export function heldDigits(type: TypeOf<'decimal'>): { precision: number; scale: number } {
  const { precision = MOST_DIGITS, scale = type.precision === undefined ? 9 : 0 } = type;
  return precision <= MOST_DIGITS
    ? { precision, scale }
    : { precision: MOST_DIGITS, scale: Math.min(scale, MOST_DIGITS - 19) };
}

/** The digits after the point of an exact number. Undefined for any other type. */
export function scaleOf(type: ColumnType): number | undefined {
  if (type.kind === 'decimal') return heldDigits(type).scale;
  return isIntegral(type) ? 0 : undefined;
}

/** Whether Spark and BigQuery hold it as an integer: neither has one for 64 bits with no sign. */
export function isWhole(type: ColumnType): boolean {
  return type.kind === 'year' || (type.kind === 'integer' && signedBits(type) <= 64);
}

/** Whether its values are text while they are computed, on Spark and BigQuery both. */
export function isTextual(type: ColumnType): boolean {
  return type.kind === 'time' ? type.zoned : isHeldAsText(type) || type.kind === 'uuid';
}

/** The type, and every type inside it. */
export function typesIn(type: ColumnType): ColumnType[] {
  if (type.kind === 'list') return [type, ...typesIn(type.element)];
  if (type.kind === 'map') return [type, ...typesIn(type.key), ...typesIn(type.value)];
  return [type, ...(type.kind === 'struct' ? type.fields.flatMap((field) => typesIn(field.type)) : [])];
}
