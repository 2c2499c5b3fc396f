import { splitIndexPart } from '../../index-part.js';
import type { SqlComparison } from '../../introspection.js';
import type { SchemaConnection } from '../../schema.js';
import { enclosed, tableSql } from '../schema/ddl.js';
import { parseType } from '../schema/parse-type.js';

/** Has Postgres print both texts in its own way, as the output of a query that it only plans. */
export async function isSameSql(db: SchemaConnection, comparison: SqlComparison): Promise<boolean> {
  const { kind, table, column, declared, found } = comparison;
  const printAlike = async (expression: (text: string) => string): Promise<boolean> => {
    const from = kind === 'type' || kind === 'default' ? '' : ` from only ${tableSql(table)} where false`;
    const query = `explain (verbose, format json) select ${expression(declared)}, ${expression(found)}${from}`;
    const rows = await db
      .raw<{ 'QUERY PLAN': [{ Plan: { Output: string[] } }] }>(query)
      .catch(unlessUnreadable);
    const [one, other] = rows[0]?.['QUERY PLAN'][0].Plan.Output ?? [];
    return one !== undefined && one === other;
  };
  switch (kind) {
    case 'type':
      return spelling(declared) === spelling(found) || printAlike((type) => `null::${type}`);
    case 'default':
      return printAlike((text) => `${enclosed(text)}::${column?.type}`);
    case 'expression':
      return printAlike((text) => (column ? `${enclosed(text)}::${column.type}` : enclosed(text)));
    case 'indexPart':
      return (
        modifiersOf(declared) === modifiersOf(found) &&
        printAlike((text) => enclosed(splitIndexPart(text).expression))
      );
  }
}

/** Equal for the usual spellings of a built-in type, which spares a question for most columns. */
function spelling(type: string): string {
  const { base, sizes, array } = parseType(type);
  // Without a size, `char` and `bit` mean another length than their bases do.
  return sizes.length === 0 && ['bpchar', 'varbit'].includes(base)
    ? type
    : JSON.stringify([base, sizes, array]);
}

/** Without what goes without saying. */
function modifiersOf(part: string): string {
  const text = splitIndexPart(part).modifiers.toLowerCase().replace(/["']/g, '').replace(/\s+/g, ' ');
  return text
    .replace(/ asc\b/, '')
    .replace(/(?<= desc) nulls first|(?<! desc) nulls last/, '')
    .replace(/\s/g, '');
}

/** SQL that names what the database lacks, or holds a value that does not fit, is not the same as what it has. */
function unlessUnreadable(error: unknown): [] {
  const { code = '' } = error as { code?: string };
  if (/^(?:42|22|3F|0A)/.test(code) && code !== '42501') return [];
  throw error;
}
