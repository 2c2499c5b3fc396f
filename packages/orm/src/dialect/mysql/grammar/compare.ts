import { type SQL, sql } from 'drizzle-orm';
import { COMPARISONS, type TextOperator, type TypedSql, type ValueOperator } from '../../grammar.js';
import { list } from '../../render.js';
import { comparable, exactText, isLooseJson, jsonType, listMark, readableJson } from '../forms/forms.js';
import { lower } from '../forms/letter-case.js';
import { DOCUMENT } from '../late/json-containment.js';
import { late } from '../late/late-sql.js';
import { refusal } from '../syntax/refusals.js';

export function compare(operator: ValueOperator, left: TypedSql, right: TypedSql): SQL {
  const isArray = left.field?.valueKind === 'array';
  if (operator === 'overlap') return overlaps(left.sql, right.sql);
  if (operator === 'contains') return isArray ? holdsAll(left.sql, right.sql) : jsonContains(left, right);
  const sides = [comparable(left), comparable(right)];
  if (operator === 'ne') return sql`(not (${list(sides, ' <=> ')}))`;
  if (isArray && operator !== 'exact') throw refusal('arrayOrder');
  return list(sides, ` ${COMPARISONS[operator]} `);
}

export function inList(value: TypedSql, items: SQL): SQL {
  if (!isLooseJson(value)) return sql`${comparable(value)} in (${late(items, listMark(value))})`;
  const item = comparable({ ...value, sql: sql.raw('"#item"'), origin: 'parameter' });
  const rows = sql`json_table(${items}, '$[*]' columns ("#item" longtext character set utf8mb4 path '$')) "#list"`;
  return sql`${comparable(value)} in (select ${item} from ${rows})`;
}

/** A column's collation has no say in a search, as on Postgres. */
export function matchText(operator: TextOperator, left: TypedSql, right: SQL): SQL {
  if (operator === 'like') return sql`${left.sql} like ${exactText(right)}`;
  if (operator === 'regex')
    return sql`${exactText(left.sql)} regexp ${exactText(sql`concat('(?s)', ${right})`)}`;
  return sql`${lower(left.sql)} ${sql.raw(operator === 'iexact' ? '=' : 'like')} ${lower(right)}`;
}

// In both, a NULL item equals nothing.
function holdsAll(array: SQL, wanted: SQL): SQL {
  return sql`(json_contains(${array}, ${wanted}) and not json_contains(${wanted}, 'null'))`;
}

function overlaps(array: SQL, wanted: SQL): SQL {
  const items = sql`json_table(${wanted}, '$[*]' columns ("#item" json path '$')) "#list"`;
  return sql`(select count(*) from ${items} where ${jsonType(sql.raw('"#item"'))} <> 'NULL' and json_contains(${array}, "#item")) > 0`;
}

function jsonContains(left: TypedSql, wanted: TypedSql): SQL {
  if (wanted.origin !== 'parameter') throw refusal('jsonContainsExpression');
  const { table, column } = DOCUMENT;
  const document = sql`json_table(${readableJson(left)}, ${sql.raw(`'$' columns (${column} json path '$')) ${table}`)}`;
  return sql`(select count(*) from ${document} where ${late(wanted.sql, 'containment')}) > 0`;
}
