// Validates the `structure` member of a manifest that is read: the table's indexes, foreign keys, checks and
// partitions.
import { z } from 'zod';
import { ACTIONS, type Partitioning, type Structure } from '../schema/structure.js';

export const name = z.string().regex(/^[^\0]+$/);
const names = z.array(name).min(1);
const flag = z.boolean().optional();
const word = z
  .string()
  .regex(/^[a-z_]\w*$/)
  .optional();
const deferrable = z.enum(['immediate', 'deferred']).optional();

export const checks = z.array(
  z.object({ name, sql: z.string(), isUnchecked: flag, isUnenforced: flag, notNull: name.optional() }),
);

const partitioning: z.ZodType<Partitioning> = z.lazy(() =>
  z.object({
    method: z.enum(['range', 'list', 'hash', 'key']),
    columns: names,
    partitions: z.array(
      z.object({
        name,
        from: z.string().optional(),
        to: z.string().optional(),
        values: z.array(z.string().nullable()).optional(),
        isDefault: flag,
        modulus: z.int().min(1).optional(),
        remainder: z.int().min(0).optional(),
        inner: partitioning.optional(),
      }),
    ),
  }),
);

const indexPart = z.object({
  column: name.optional(),
  expression: z.string().optional(),
  descending: flag,
  nullsSwapped: flag,
  prefix: z.int().min(1).optional(),
  operatorClass: word,
});

export const structure: z.ZodType<Structure> = z.object({
  indexes: z.array(
    z.object({
      name,
      kind: z.enum(['primary', 'unique', 'plain']),
      isConstraint: flag,
      deferrable,
      nullsNotDistinct: flag,
      parts: z.array(indexPart).min(1),
      method: word,
      include: names.optional(),
      where: z.string().optional(),
    }),
  ),
  foreignKeys: z.array(
    z
      .object({
        name,
        columns: names,
        parent: z.object({ table: name, schema: name.optional() }),
        references: names,
        onDelete: z.enum(ACTIONS).optional(),
        onUpdate: z.enum(ACTIONS).optional(),
        deferrable,
        matchFull: flag,
        isUnchecked: flag,
        isUnenforced: flag,
        isProposed: flag,
        isConfirmed: flag,
      })
      .refine(
        ({ columns, references }) => columns.length === references.length,
        'needs as many columns as it references',
      ),
  ),
  checks,
  partitioning: partitioning.optional(),
  sortedBy: name.optional(),
  unreferencing: names.optional(),
  leftOut: z.array(z.object({ kind: name, name })),
});
