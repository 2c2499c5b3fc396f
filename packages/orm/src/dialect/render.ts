import { is, Placeholder, SQL, sql } from 'drizzle-orm';
import { CasingCache } from 'drizzle-orm/casing';
import type { Grammar } from './grammar.js';

/** SQL text, and for each of its parameters the place of the value that fills it. */
export interface Statement {
  readonly sql: string;
  readonly slots: readonly number[];
}

/** Has drizzle write a fragment, with `param` giving the text for each parameter. */
function write(fragment: SQL, param: (value: unknown) => string, invokeSource?: 'indexes'): string {
  return fragment.toQuery({
    casing: new CasingCache(),
    escapeName: quoteName,
    escapeParam: (_, value) => param(value),
    escapeString: (text) => `'${text.replaceAll("'", "''")}'`,
    invokeSource,
  }).sql;
}

/** Every dialect takes a name in double quotes. */
export function quoteName(identifier: string): string {
  return `"${identifier.replaceAll('"', '""')}"`;
}

export function slot(at: number): SQL {
  return sql`${sql.placeholder(String(at))}`;
}

export function param(bound: { readonly slot: number }): SQL {
  return slot(bound.slot);
}

export function render(statement: SQL, { placeholders }: Pick<Grammar, 'placeholders'>): Statement {
  if (placeholders === '$1') return renderNumbered(statement);
  const slots: number[] = [];
  const text = write(statement, (placeholder) => {
    slots.push(Number((placeholder as Placeholder).name));
    return '?';
  });
  return { sql: text, slots };
}

/** A value used twice is one parameter, so that the database sees two copies of an expression as equal. */
function renderNumbered(statement: SQL): Statement {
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
  return write(fragment, literal, 'indexes');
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
