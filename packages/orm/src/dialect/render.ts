import { is, Placeholder, SQL, sql } from 'drizzle-orm';
import { PgDialect } from 'drizzle-orm/pg-core';
import type { Codec } from './postgres/values/codecs.js';

/** SQL text, and for each of its parameters the place of the value that fills it. */
export interface Statement {
  readonly sql: string;
  readonly slots: readonly number[];
}

/** Has drizzle write a fragment, with `param` giving the text for each parameter. */
function write(fragment: SQL, param: (value: unknown) => string, indexes = false): string {
  const dialect = new PgDialect();
  dialect.escapeParam = (_: number, value?: unknown): string => param(value);
  return dialect.sqlToQuery(fragment, indexes ? 'indexes' : undefined).sql;
}

export function slot(at: number): SQL {
  return sql`${sql.placeholder(String(at))}`;
}

export function param(bound: { readonly slot: number }): SQL {
  return slot(bound.slot);
}

/** A value used twice is one parameter, so that Postgres sees two copies of an expression as equal. */
export function render(statement: SQL): Statement {
  const numbers = new Map<number, number>();
  const text = write(statement, (placeholder) => {
    const at = Number((placeholder as Placeholder).name);
    if (!numbers.has(at)) numbers.set(at, numbers.size + 1);
    return `$${numbers.get(at)}`;
  });
  return { sql: text, slots: [...numbers.keys()] };
}

/** A user's fragment as its text around its values. Undefined if a value is missing. */
export function splitFragment(fragment: SQL): { texts: string[]; values: unknown[] } | undefined {
  const values: unknown[] = [];
  // No SQL text can hold a NUL.
  const texts = write(fragment, (value) => (values.push(value) ? '\0' : '')).split('\0');
  const isWhole =
    texts.length === values.length + 1 && !holdsUndefined(fragment) && texts.join('?').trim() !== '';
  return isWhole && !values.some((value) => is(value, Placeholder)) ? { texts, values } : undefined;
}

// drizzle writes nothing for undefined, which can leave valid SQL that means something else.
function holdsUndefined(chunk: unknown): boolean {
  if (Array.isArray(chunk)) return chunk.some(holdsUndefined);
  return chunk === undefined || (is(chunk, SQL) && holdsUndefined(chunk.queryChunks));
}

/** A fragment for DDL, which takes no parameters: its values become escaped literals. */
export function inlineFragment(fragment: SQL, literal: (value: unknown) => string): string {
  return write(fragment, literal, true);
}

export function name(identifier: string): SQL {
  return sql`${sql.identifier(identifier)}`;
}

/** What has a table, such as a model's mapping. */
interface HasTable {
  readonly meta: { readonly schema: string | undefined; readonly table: string };
}

export function tableName({ meta }: HasTable): SQL {
  return meta.schema === undefined ? name(meta.table) : sql`${name(meta.schema)}.${name(meta.table)}`;
}

export function list(items: readonly SQL[], separator = ', '): SQL {
  return sql.join([...items], sql.raw(separator));
}

/** A clause, or nothing if it has no items. */
export function clause(keyword: string, items: readonly SQL[], separator = ', '): SQL {
  return items.length === 0 ? sql.empty() : sql`${sql.raw(` ${keyword} `)}${list(items, separator)}`;
}

/** A value as the text that Postgres would send for it, which a cast to text does not always give. */
export function printed(value: SQL): SQL {
  return sql`case when num_nonnulls(${value}) = 1 then concat(${value}) end`;
}

/** A value in the form in which its codec expects it to arrive. */
export function selectable(value: SQL, { arrives }: Codec): SQL {
  if (arrives === 'printed') return printed(value);
  return arrives === 'cast' ? sql`${value}::text` : value;
}
