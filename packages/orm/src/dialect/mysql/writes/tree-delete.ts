// The server checks and cascades a foreign key row by row. In a table that refers to itself, it would refuse to
// delete a parent together with its child, and would not count a child that a cascade reached first. So the picked
// rows are deleted in rounds, each child before its parent.
import { sql } from 'drizzle-orm';
import { tableName } from '../../render.js';
import { columnOf } from '../../write-clauses.js';
import type { Cells, PickedRows, QueryPlan } from '../../writes.js';
import { printed } from '../forms/forms.js';
import { asJson, byIndex, matching, sentRows } from './sent-rows.js';
import { chunksOf, counted, sender, together } from './statements.js';

/** Undefined for a table that does not refer to itself. */
export function planTreeDelete({ table, select, selfReferences }: PickedRows): QueryPlan | undefined {
  if (selfReferences.length === 0 || table.key.length === 0) return undefined;
  const columns = [
    ...new Set([...table.key, ...selfReferences.flatMap(({ near, far }) => [...near, ...far])]),
  ];
  const pick = sender(select(columns.map((column) => printed(columnOf(table, column), column))));
  const { from, texts } = sentRows(table.key);
  const name = tableName(table);
  const remove = sender(
    sql`delete ${byIndex(table)} ${name} from ${name} join ${from} on ${matching(table, table.key, texts)}`,
  );
  const ends = selfReferences.map(({ near, far }) => ({
    near: near.map((column) => columns.indexOf(column)),
    far: far.map((column) => columns.indexOf(column)),
  }));
  return (executor, values) =>
    together(executor, async () => {
      const keyOf = (row: Cells): Cells => row.slice(0, table.key.length);
      // A row that is linked twice is picked twice.
      const picked = new Map(
        (await pick(executor, [], values)).map((row) => [JSON.stringify(keyOf(row as Cells)), row as Cells]),
      );
      for (const round of childrenFirst([...picked.values()], ends)) {
        for (const chunk of chunksOf(round.map(keyOf))) await remove(executor, [asJson(chunk)]);
      }
      return counted([], picked.size);
    });
}

/** The places in a row of a foreign key's columns, and of those that it refers to. */
interface Ends {
  readonly near: readonly number[];
  readonly far: readonly number[];
}

/** Rounds of rows to which no later round refers. The rows of cycles come last. */
function childrenFirst(rows: readonly Cells[], ends: readonly Ends[]): Cells[][] {
  const nodes = rows.map((row) => ({ row, children: 0, parents: [] as number[] }));
  const textOf = (row: Cells, places: readonly number[]): string =>
    JSON.stringify(places.map((at) => row[at]));
  for (const { near, far } of ends) {
    const targets = new Map(rows.map((row, at) => [textOf(row, far), at]));
    for (const node of nodes) {
      const parent = near.some((at) => node.row[at] === null)
        ? undefined
        : targets.get(textOf(node.row, near));
      if (parent === undefined || nodes[parent] === node) continue;
      node.parents.push(parent);
      (nodes[parent] as typeof node).children++;
    }
  }
  const rounds: Cells[][] = [];
  for (let free = nodes.filter(({ children }) => children === 0); free.length > 0; ) {
    rounds.push(free.map(({ row }) => row));
    const parents = free.flatMap((node) => node.parents.map((at) => nodes[at] as typeof node));
    free = parents.filter((parent) => --parent.children === 0);
  }
  const cyclic = nodes.filter(({ children }) => children > 0).map(({ row }) => row);
  return cyclic.length > 0 ? [...rounds, cyclic] : rounds;
}
