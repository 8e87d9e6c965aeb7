// What a server before PostgreSQL 18 cannot have of a table.

import type { Plan } from '../../../src/plan/plan.js';
import { leftOutItem } from '../../../src/sinks/schema/supported-ddl.js';

/** The plan without what PostgreSQL 18 added, all of which it names as left out. */
export function before18(plan: Plan): Plan {
  const { checks, foreignKeys, leftOut } = plan.structure;
  const lacking = (kind: string, items: { name: string }[]): typeof leftOut =>
    items.map(({ name }) => leftOutItem(plan, `${kind}, which needs PostgreSQL 18`, name));
  return {
    ...plan,
    columns: plan.columns.map((column) => ({ ...column, isVirtual: undefined })),
    structure: {
      ...plan.structure,
      checks: checks.filter(({ isUnenforced, notNull }) => !isUnenforced && notNull === undefined),
      foreignKeys: foreignKeys.filter(({ isUnenforced }) => !isUnenforced),
      leftOut: [
        ...leftOut,
        ...lacking(
          'VIRTUAL in place of STORED',
          plan.columns.filter(({ generated, isVirtual }) => generated && isVirtual),
        ),
        ...lacking(
          'NOT ENFORCED constraint',
          [...checks, ...foreignKeys].filter(({ isUnenforced }) => isUnenforced),
        ),
        ...lacking(
          'NOT VALID not-null constraint',
          checks.filter(({ notNull }) => notNull !== undefined),
        ),
      ],
    },
  };
}
