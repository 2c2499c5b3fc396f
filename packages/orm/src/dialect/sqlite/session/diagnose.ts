// SQLite says little of a broken constraint: 'UNIQUE constraint failed: books.isbn', or only 'FOREIGN KEY
// constraint failed'. The rest is looked up here, while the connection is still as the statement left it.
import type { BoundStatement } from '../../driver.js';
import { quoteName } from '../../render.js';
import {
  type Constraint,
  type ForeignKey,
  isForeignKey,
  isUniqueKey,
  type TableShape,
} from '../../table-shape.js';
import type { Violation } from '../../violations.js';
import { parseSchema, READ_SCHEMA, type SchemaRow } from '../schema/parse-schema.js';
import { foldName, tokens, unquoted } from '../syntax/sql-text.js';
import type { SqliteValue } from '../values/parameters.js';
import type { NativeDatabase } from './library.js';

/** Carries a violation to where the models are known. It never reaches a user. */
export class ViolationFailure extends Error {
  constructor(
    readonly violation: Violation,
    cause: unknown,
  ) {
    super('A constraint was broken.', { cause });
  }
}

const FAILED = /^(UNIQUE|NOT NULL|CHECK|FOREIGN KEY) constraint failed(?:: (.*))?$/s;
const KINDS = {
  UNIQUE: 'unique',
  'NOT NULL': 'notNull',
  CHECK: 'check',
  'FOREIGN KEY': 'missingTarget',
} as const;

/** The checks that hold a column to its type are no constraints of the user's. */
export const TYPE_CHECK = /^CHECK constraint failed: type (.*)$/s;

type Found = Partial<Violation> | undefined;

export function findViolation(
  db: NativeDatabase,
  message: string,
  statement: BoundStatement,
): Violation | undefined {
  const [, failed, detail = ''] = FAILED.exec(message) ?? [];
  if (failed === undefined || TYPE_CHECK.test(message)) return undefined;
  const kind = KINDS[failed as keyof typeof KINDS];
  const known = { kind, table: undefined, constraint: kind === 'check' ? detail : undefined, columns: [] };
  try {
    return { ...known, ...lookUp(db, kind, detail, statement) };
  } catch {
    // Another process may hold the lock by now. The violation stands, with fewer names.
    return known;
  }
}

function lookUp(
  db: NativeDatabase,
  kind: Violation['kind'],
  detail: string,
  statement: BoundStatement,
): Found {
  const tables = parseSchema(rowsOf(db, READ_SCHEMA) as SchemaRow[]);
  const { verb, written } = writeOf(statement.sql);
  // Checks of several tables may share a name.
  const own = tables.filter(({ name }) => foldName(name) === written);
  if (kind === 'missingTarget')
    return brokenKey(db, statement, verb === 'insert' ? own : tables, { verb, written });
  for (const table of [...own, ...tables]) {
    const spelled = (columns: readonly string[]): string =>
      columns.map((column) => `${table.name}.${column}`).join(', ');
    const column = table.columns.find(({ name }) => spelled([name]) === detail);
    if (kind === 'notNull' && column) return { table: table.name, columns: [column.name] };
    const isMeant = (one: Constraint): boolean =>
      kind === 'check'
        ? one.kind === 'check' && (one.name === detail || one.sql === detail)
        : detail === `index '${one.name.replaceAll("'", "''")}'` ||
          (isUniqueKey(one) && spelled(one.columns) === detail);
    const broken = table.constraints.find(isMeant);
    if (broken) return { table: table.name, constraint: broken.name || undefined, columns: broken.columns };
  }
  return undefined;
}

function rowsOf(db: NativeDatabase, sql: string, params: readonly SqliteValue[] = []): unknown[][] {
  const statement = db.prepare(sql);
  statement.setReturnArrays(true);
  return statement.all(...params);
}

interface Write {
  readonly verb: string | undefined;
  /** The folded name of the table. */
  readonly written: string | undefined;
}

function writeOf(sql: string): Write {
  const words = [...tokens(sql)]
    .filter(({ kind }) => kind === 'word' || kind === 'name')
    .map(({ text }) => foldName(text));
  const at = words.findIndex((word) => word === 'insert' || word === 'update' || word === 'delete');
  const table = words
    .slice(at + 1)
    .find((word) => !/^(?:into|from|or|abort|fail|ignore|replace|rollback)$/.test(word));
  return at < 0
    ? { verb: undefined, written: undefined }
    : { verb: words[at], written: table && unquoted(table) };
}

function brokenKey(
  db: NativeDatabase,
  statement: BoundStatement,
  tables: readonly TableShape[],
  { verb, written }: Write,
): Found {
  const suspects = tables.flatMap((table) =>
    table.constraints.filter(isForeignKey).map((key) => ({ table: table.name, key })),
  );
  const [only] = suspects;
  const found = suspects.length === 1 ? only : firstBroken(db, statement, suspects);
  const isOwn = foldName(found?.table ?? '') === written;
  const kind =
    verb === 'delete'
      ? 'stillReferenced'
      : isOwn
        ? 'missingTarget'
        : verb && found
          ? 'keyStillReferenced'
          : 'foreignKey';
  return {
    kind,
    table: found?.table,
    constraint: found?.key.name || undefined,
    columns: found?.key.columns ?? [],
  };
}

interface Suspect {
  readonly table: string;
  readonly key: ForeignKey;
}

/** Runs the statement again with its checks put off, sees which key gains a row without a target, and undoes it. */
function firstBroken(
  db: NativeDatabase,
  { sql, params }: BoundStatement,
  suspects: readonly Suspect[],
): Suspect | undefined {
  // A COMMIT that fails leaves the rows in place.
  if (/^commit$/i.test(sql)) return suspects.find((suspect) => orphans(db, suspect) > 0);
  db.exec('savepoint modelsmith_replay; pragma defer_foreign_keys = on');
  let after: { readonly suspect: Suspect; readonly count: number }[];
  try {
    rowsOf(db, sql, params as readonly SqliteValue[]);
    after = suspects
      .map((suspect) => ({ suspect, count: orphans(db, suspect) }))
      .filter(({ count }) => count > 0);
  } finally {
    db.exec('rollback to modelsmith_replay; release modelsmith_replay; pragma defer_foreign_keys = off');
  }
  return after.find(({ suspect, count }) => after.length === 1 || count > orphans(db, suspect))?.suspect;
}

function orphans(db: NativeDatabase, { table, key }: Suspect): number {
  const own = key.columns.map((column) => `own.${quoteName(column)}`);
  const matched = key.targetColumns.map((column, at) => `target.${quoteName(column)} = ${own[at]}`);
  const sql = `select count(*) from ${quoteName(table)} own where ${own.map((column) => `${column} is not null`).join(' and ')}
    and not exists (select 1 from ${quoteName(key.target.name)} target where ${matched.join(' and ')})`;
  return Number(rowsOf(db, sql)[0]?.[0]);
}
