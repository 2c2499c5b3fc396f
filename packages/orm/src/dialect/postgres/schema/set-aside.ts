// Postgres refuses to change the type of a column that a view, rule, trigger or policy uses, and a constraint that is
// built again loses its comment. Only the database knows what is affected. So the migration looks that up as it runs,
// notes in a temporary table how to remove and restore each thing, removes them, and restores them after the changes.
// If one no longer fits, the whole file is rolled back.
import type { Step, Surroundings } from '../../migrations.js';
import { type Constraint, sameName, sameTable, type TableName, type TableShape } from '../../table-shape.js';
import { columnsOfEnum, replacesEnum } from './alter-enum.js';
import { blockSql, tableSql } from './ddl.js';
import { dependentsQuery, type Member, remarksQuery } from './dependents.js';

const MAKES_DEPENDENT =
  /\bcreate\s+(?:or\s+replace\s+)?(?:\w+\s+)?(?:view|rule|trigger|policy)\b|\bset\s+(?:storage|compression)\b/i;
const MAKES_REMARK = /\b(?:comment\s+on\s+(?:constraint|index)|cluster\s+on|identity\s+using\s+index)\b/i;

/** The paragraphs of the steps, with two more around those that would disturb what migrations do not know. */
export function keepingDependents(
  steps: readonly Step[],
  paragraphs: readonly string[][],
  { earlierSql, hasUnmanagedModels }: Surroundings,
): readonly string[][] {
  // The look-up is long, so a project that shows no sign of such things is spared it.
  const mayHave = (sign: RegExp): boolean => earlierSql.some((sql) => sign.test(sql));
  const columns =
    hasUnmanagedModels || mayHave(MAKES_DEPENDENT)
      ? steps.map((step, at) => rebuiltColumns(step, paragraphs[at] ?? [], steps))
      : [];
  const constraints = mayHave(MAKES_REMARK)
    ? steps.map((step, at) => rebuiltConstraints(step, paragraphs[at] ?? [], steps))
    : [];
  const start = steps.findIndex((_, at) => columns[at]?.length || constraints[at]?.length);
  if (start < 0) return paragraphs;
  // Before the final drops, so that Postgres names any view that still needs what they take away.
  const end =
    steps.findLastIndex(({ change }) => change.op !== 'dropColumn' && change.op !== 'dropTable') + 1;
  return [
    ...paragraphs.slice(0, start),
    setAsideSql(columns.flat(), constraints.flat()),
    ...paragraphs.slice(start, end),
    putBackSql(),
    ...paragraphs.slice(end),
  ];
}

function rebuiltColumns(
  { change, before }: Step,
  statements: readonly string[],
  steps: readonly Step[],
): Member[] {
  if (change.op === 'alterEnum' && replacesEnum(statements)) {
    return before.flatMap((table) => columnsOfEnum(table, change.enum).map(({ name }) => ({ table, name })));
  }
  if (change.op === 'alterColumn') {
    const { table, from, to } = change;
    return from.type === to.type && from.collation === to.collation ? [] : [{ table, name: to.name }];
  }
  if (change.op !== 'dropColumn') return [];
  const { table, column: name } = change;
  return finalShape(table, steps)?.columns.some((column) => column.name === name) ? [{ table, name }] : [];
}

function rebuiltConstraints(
  { change, before }: Step,
  statements: readonly string[],
  steps: readonly Step[],
): Member[] {
  const stays = (table: TableName, constraint: Constraint): boolean =>
    finalShape(table, steps)?.constraints.some((one) => sameName(one, constraint)) === true;
  if (change.op === 'dropConstraint') {
    const { table, constraint } = change;
    return stays(table, constraint) ? [{ table, name: constraint.name }] : [];
  }
  if (change.op !== 'alterEnum' || !replacesEnum(statements)) return [];
  return before
    .filter((table) => columnsOfEnum(table, change.enum).length > 0)
    .flatMap((table) =>
      table.constraints.filter((one) => stays(table, one)).map(({ name }) => ({ table, name })),
    );
}

function finalShape(table: TableName, steps: readonly Step[]): TableShape | undefined {
  return steps.at(-1)?.after.find((one) => sameTable(one, table));
}

/** The lock is refused outside a transaction, where a later failure would lose what was dropped. */
function setAsideSql(columns: readonly Member[], constraints: readonly Member[]): string[] {
  const tables = new Set([...columns, ...constraints].map(({ table }) => tableSql(table)));
  const queries = [
    ...(columns.length > 0 ? [dependentsQuery(columns)] : []),
    ...(constraints.length > 0 ? [remarksQuery(constraints)] : []),
  ];
  return [
    '-- What hangs on the columns and constraints that change, such as a view or a comment, is set aside here.\n' +
      `LOCK TABLE ${[...tables].join(', ')}`,
    `CREATE TEMPORARY TABLE modelsmith_set_aside (depth, removal, creation) ON COMMIT DROP AS${queries.join('\n    UNION ALL')}`,
    executeEach('SELECT removal FROM modelsmith_set_aside WHERE removal IS NOT NULL ORDER BY depth DESC'),
  ];
}

function putBackSql(): string[] {
  const statements = `SELECT step FROM modelsmith_set_aside, unnest(creation) WITH ORDINALITY AS steps (step, place)
    WHERE step IS NOT NULL ORDER BY depth, removal, place`;
  return [`-- What was set aside is put back.\n${executeEach(statements)}`];
}

function executeEach(query: string): string {
  return blockSql(
    `DECLARE command text; BEGIN\n  FOR command IN ${query}\n  LOOP EXECUTE command; END LOOP;\nEND`,
  );
}
