// Validates the structure of a spec, or of one column, against its Zod schema. The first problem becomes an
// InputError that names its location in the spec.

import type { z } from 'zod';
import { LIMITS } from './limits.js';
import { zodSchemas } from './zod-schema.js';
import type { SpecPath, SpecLocation } from './location.js';
import type { ColumnSpec, Spec } from './types.js';

/**
 * Enforces the limits on depth and size. The walk is breadth-first, so that neither deep nesting nor a cycle
 * can overflow the stack.
 */
function checkSize(spec: unknown, location: SpecLocation): void {
  let nodes = 0;
  for (let [level, depth] = [[spec], 0]; level.length > 0; depth++) {
    if (depth > LIMITS.levels)
      location.fail(`it is nested more than ${LIMITS.levels} levels deep, or holds itself. Flatten it.`);
    level = level.flatMap((node) => {
      const inner: unknown[] = typeof node === 'object' && node !== null ? Object.values(node) : [];
      nodes += inner.length;
      if (nodes > LIMITS.nodes)
        location.fail(`it has more than ${LIMITS.nodes} entries, with its aliases written out. Split it.`);
      return inner;
    });
  }
}

/**
 * Turns a Zod issue into a path and a message. When a value fits no branch of a union, the branch that
 * expects the value's kind (a mapping, say) gives the most useful message.
 */
function causeOf(issue: z.core.$ZodIssue, outer: SpecPath): { path: SpecPath; message: string } {
  const path = [...outer, ...(issue.path as SpecPath)];
  if (issue.code === 'unrecognized_keys')
    return { path: [...path, issue.keys[0] ?? ''], message: issue.message };
  const isOtherForm = ({ code, path: inner }: z.core.$ZodIssue): boolean =>
    inner.length === 0 && (code === 'invalid_type' || code === 'invalid_value');
  const branch = issue.code === 'invalid_union' && issue.errors.find((issues) => !issues.some(isOtherForm));
  if (branch) return firstCause(branch, path);
  const message = issue.input === undefined ? 'is required' : issue.message;
  return { path, message: `it ${message}${message.endsWith('?') ? '' : '.'}` };
}

/** Reports an unknown option first, since a misspelt option is often why a required one is missing. */
function firstCause(issues: z.core.$ZodIssue[], outer: SpecPath): { path: SpecPath; message: string } {
  const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0];
  return causeOf(issue as z.core.$ZodIssue, outer);
}

const SCHEMAS = zodSchemas(false);

function check(shape: z.ZodType, value: unknown, location: SpecLocation): void {
  checkSize(value, location);
  const issues = shape.safeParse(value, { reportInput: true }).error?.issues;
  if (issues === undefined) return;
  const { path, message } = firstCause(issues, []);
  location.at(...path).fail(message);
}

export function checkColumn(column: ColumnSpec, location: SpecLocation): ColumnSpec {
  check(SCHEMAS.column, column, location);
  return column;
}

export function checkSpec(spec: unknown, location: SpecLocation): Spec {
  check(SCHEMAS.spec, spec, location);
  const count = Object.keys((spec as Spec).tables).length;
  if (count === 0 || count > LIMITS.tables)
    location.at('tables').fail(`it must have from 1 to ${LIMITS.tables} tables.`);
  return spec as Spec;
}
