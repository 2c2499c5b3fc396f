import type { DescribeColumns } from '../../executor.js';
import type { Violation } from '../../violations.js';
import type { ServerError } from './failure-kinds.js';
import { writesOf } from './statement-writes.js';

type ViolatedObject = Pick<Violation, 'table' | 'constraint' | 'columns'> & {
  readonly schema: string | undefined;
};

const KINDS: Readonly<Record<string, Violation['kind']>> = {
  '23502': 'notNull',
  '23505': 'unique',
  '23514': 'check',
};
/** Room for the 32 columns that a key can have. */
const MAX_COLUMN_LIST = 4_500;

/** Undefined for an error that is none of the four kinds of violation. */
export function readViolation(
  error: ServerError,
  sql: string,
  describe: DescribeColumns,
): Violation | undefined {
  const { code } = error;
  if (code !== '23503' && code !== '23001') return KINDS[code] && { ...placeOf(error), kind: KINDS[code] };
  const place = placeOf(error);
  const kind = foreignKeyFault(error, place, sql, describe);
  // On the other side, the columns that the server lists are those of the table referred to.
  return { ...place, kind, code, columns: kind === 'missingTarget' ? place.columns : [] };
}

export function placeOf(error: ServerError): ViolatedObject {
  return {
    schema: error.schema ?? error.schema_name,
    table: error.table ?? error.table_name,
    constraint: error.constraint ?? error.constraint_name,
    columns: columnsOf(error),
  };
}

/**
 * A key breaks where a row refers to none, or where a row that is referred to goes. The server's fields are the
 * same for both, so the columns that it lists must tell, or else what the statement wrote to.
 */
function foreignKeyFault(
  error: ServerError,
  place: ViolatedObject,
  sql: string,
  describe: DescribeColumns,
): Violation['kind'] {
  const { table = '', columns } = place;
  const writes = writesOf(sql);
  const deletes = writes.filter(({ verb }) => verb === 'delete');
  const referenced = writes.length > 0 && deletes.length === 0 ? 'keyStillReferenced' : 'stillReferenced';
  const keyFields = describe({ ...place, table, columns: [] })?.fields ?? [];
  const listsOthers =
    keyFields.length > 0 &&
    columns.length > 0 &&
    describe({ ...place, table })?.fields.join() !== keyFields.join();
  if (error.code === '23001' || listsOthers) return referenced;
  if (writes.length === 0) return 'foreignKey';
  if (deletes.length === writes.length) return 'stillReferenced';
  const others = writes.filter((write) => write.table !== table);
  // The table of a partition, or the one that a trigger or a view writes to, is not the statement's.
  if (writes.every(({ verb }) => verb === 'insert') || (deletes.length === 0 && others.length === 0))
    return 'missingTarget';
  return others.length === writes.length && error.where === undefined ? referenced : 'foreignKey';
}

/** In every language the detail has `(columns)=(values)`. Columns inside an index's expression are not told apart. */
function columnsOf(error: ServerError): string[] {
  const column = error.column ?? error.column_name;
  if (column !== undefined) return [column];
  // A check's detail holds nothing but values.
  if (error.code === '23514') return [];
  const list = /^[^(]*\((.+?)\) ?= ?\(/s.exec(error.detail?.slice(0, MAX_COLUMN_LIST) ?? '')?.[1] ?? '';
  // An index quotes its columns' names where SQL would; a foreign key never does.
  if (error.code === '23503' || error.code === '23001') return list === '' ? [] : list.split(', ');
  return [...list.matchAll(/(?<=^|, )(?:"((?:[^"]|"")+)"|([\w$]+))(?=, |$)/g)].map(
    ([, quoted, bare]) => quoted?.replaceAll('""', '"') ?? bare ?? '',
  );
}
