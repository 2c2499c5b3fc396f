import { type SQL, sql } from 'drizzle-orm';
import type { KindedType, Operand } from '../../expressions.js';

/** A value as the type in which its kind is computed. Text is never cut, and an instant keeps its microseconds. */
export function as(value: SQL, { kind, codec }: KindedType): SQL {
  if (kind === 'unknown') return value;
  const type = kind === 'text' ? 'text' : kind === 'dateTime' ? 'timestamptz' : codec.sqlType;
  return sql`${value}::${sql.raw(kind === 'array' ? type.replace(/^varchar\(\d+\)/, 'varchar') : type)}`;
}

/** The cast lets an enum be used as text, and a json column as jsonb. */
export function text(value: Operand): SQL {
  return sql`${value.sql}::text`;
}

export function json(value: Operand): SQL {
  return sql`${value.sql}::jsonb`;
}

/** A float goes by its shortest digits, of which a direct cast keeps only 15. */
export function exact(value: Operand): SQL {
  return value.kind === 'float' ? sql`${value.sql}::text::numeric` : sql`${value.sql}::numeric`;
}

/** A column without a zone holds UTC, whatever zone the session has. */
export function instant(value: Operand): SQL {
  return value.field?.source.options.withTimezone === false
    ? sql`(${value.sql}::timestamp at time zone 'UTC')`
    : sql`${value.sql}::timestamptz`;
}

export function widen(value: Operand, to: KindedType): SQL {
  return value.kind === 'dateTime' ? instant(value) : as(value.sql, to);
}
