import { splitIndexPart } from '../../index-part.js';
import type { SqlComparison } from '../../introspection.js';
import { quoteName } from '../../render.js';
import type { SchemaConnection } from '../../schema.js';
import type { ColumnShape } from '../../table-shape.js';
import { isText, parseType } from '../schema/column-types.js';
import { defaultSql, isConstant, valueSql } from '../schema/ddl.js';
import { enclosed } from '../schema/layout.js';
import { either } from '../syntax/variants.js';
import { withoutWidth } from './columns.js';
import { plainSql } from './expressions.js';

export async function isSameSql(db: SchemaConnection, comparison: SqlComparison): Promise<boolean> {
  const { kind, table, column, declared, found } = comparison;
  if (kind === 'type') return plainType(declared) === plainType(found);
  const asExpression = (text: string): string => {
    if (kind === 'indexPart') return splitIndexPart(text).expression;
    return kind === 'default' && column && !isConstant(text) ? defaultSql(column, text) : text;
  };
  try {
    if (kind === 'default' && column && isConstant(declared))
      return await isSameValue(db, column, declared, found);
    return await db.pinned(
      async () =>
        (await printed(db, table.name, asExpression(declared))) ===
        (await printed(db, table.name, asExpression(found))),
    );
  } catch (error) {
    // What the server cannot read, it does not hold. By name, since the engine may belong to another copy of us.
    if ((error as Error).name === 'DatabaseError') return false;
    throw error;
  }
}

function plainType(type: string): string {
  const { base, sizes } = parseType(type);
  if (base === 'enum' || base === 'set') return type.replace(/^\s*\w+\s*/, base).replace(/',\s+'/g, "','");
  const rest = type.toLowerCase().replace(/^\s*\w+(\s+(precision|varying))?\s*(\([\d\s,]*\))?/, '');
  const usual = base === 'decimal' ? [sizes[0] ?? 10, sizes[1] ?? 0] : sizes.filter((size) => size > 0);
  return withoutWidth(
    `${base}${usual.length > 0 ? `(${usual.join()})` : ''} ${rest.replace('()', '')}`
      .replace(/\s+/g, ' ')
      .trim(),
  );
}

async function isSameValue(
  db: SchemaConnection,
  column: ColumnShape,
  declared: string,
  found: string,
): Promise<boolean> {
  const type = parseType(column.type);
  const cast = {
    decimal: 'decimal(65, 30)',
    datetime: 'datetime(6)',
    timestamp: 'datetime(6)',
    time: 'time(6)',
  }[type.base];
  const sides = [valueSql(column, declared), found].map((text) => {
    if (isText(type)) return `concat(${text})`;
    return cast ? `cast(${text} as ${cast})` : enclosed(text);
  });
  const [row] = await db.raw<{ same: unknown }>(`select ${sides.join(' <=> ')} as same`);
  return Number(row?.same) === 1;
}

/** EXPLAIN leaves a note with the statement as the server understood it. */
async function printed(db: SchemaConnection, table: string, expression: string): Promise<string> {
  const explain = `explain ${either({ mysql: 'format=traditional', mariadb: 'extended' })}`;
  await db.raw(`${explain} select ${enclosed(expression)} as x from ${quoteName(table)} limit 0`);
  const notes = await db.raw<{ Code: unknown; Message: string }>('show warnings');
  return plainSql(notes.find(({ Code }) => Number(Code) === 1003)?.Message ?? expression);
}
