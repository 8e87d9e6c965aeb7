// Removes from a table's plan what needs PostgreSQL 18, for a load into an older server: virtual columns, NOT
// ENFORCED constraints and NOT VALID not-null constraints.
import type { Plan } from '../../../src/plan/plan.js';
import { leftOutItem } from '../../../src/sinks/schema/supported-ddl.js';

/** Whatever it removes is added to `leftOut`, and so named in a notice. */
export function before18(plan: Plan): Plan {
  const { checks, foreignKeys, leftOut } = plan.structure;
  const lacking = (kind: string, items: { name: string }[]): typeof leftOut =>
    items.map(({ name }) => leftOutItem(plan, `${kind}, which needs PostgreSQL 18`, name));
  const virtual = plan.columns.filter(({ generated, isVirtual }) => generated && isVirtual);
  const unenforced = [...checks, ...foreignKeys].filter(({ isUnenforced }) => isUnenforced);
  const notNulls = checks.filter(({ notNull }) => notNull !== undefined);
  return {
    ...plan,
    columns: plan.columns.map((column) => ({ ...column, isVirtual: undefined })),
    structure: {
      ...plan.structure,
      checks: checks.filter(({ isUnenforced, notNull }) => !isUnenforced && notNull === undefined),
      foreignKeys: foreignKeys.filter(({ isUnenforced }) => !isUnenforced),
      leftOut: [
        ...leftOut,
        ...lacking('VIRTUAL in place of STORED', virtual),
        ...lacking('NOT ENFORCED constraint', unenforced),
        ...lacking('NOT VALID not-null constraint', notNulls),
      ],
    },
  };
}
