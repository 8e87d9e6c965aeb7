// Three tables that join in a cycle, for the tests of verify and key finding on each engine.
import { profile } from '../../index.ts';
import { workspace } from './files.js';

export const CYCLE = 'r.b_id = s.b_id AND s.cust_no = t.cust_no AND t.a_id = r.a_id';
/** Counted by hand: (1, 11, 21) twice, and (2, 12, 22) once. */
export const CYCLE_ROWS = 3;

export async function cycleTables() {
  const at = workspace({
    'in/r.csv': 'a_id,b_id\n1,11\n1,11\n2,12\n2,11\n',
    'in/s.csv': 'b_id,cust_no\n11,21\n12,22\n13,22\n',
    'in/t.csv': 'cust_no,a_id\n21,1\n22,2\n21,3\n',
  });
  await profile({ source: at('in'), output: at('hist/') });
  return { at, histogram: at('hist') };
}
