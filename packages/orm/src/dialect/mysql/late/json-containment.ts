// The servers' json_contains() looks inside arrays at every level, where Postgres's `@>` does so only at the top.
// So the test is spelled out for the wanted value. For { tags: ['a'] }, in short:
//
//   doc is an object and doc.tags is an array and exists (an item of doc.tags that is the string 'a')
import type { Parameter } from '../../driver.js';
import { EXACT_COLLATION } from '../syntax/variants.js';

/** What the enclosing SQL calls the JSON that is searched. */
export const DOCUMENT = { table: '"#json"', column: '"#value"' } as const;

export const NUMBER_TYPES = "('INTEGER', 'UNSIGNED INTEGER', 'DOUBLE', 'DECIMAL')";

/** Adds a parameter to the statement, and gives its placeholder. */
export type Bind = (value: Parameter) => string;

/** MariaDB finds no key that starts with a hyphen, unless that is an escape in both the JSON and the path. */
export const HYPHEN = { plain: '"-', escaped: '"\\u002d' } as const;

interface JsonLocation {
  readonly source: string;
  readonly path: string;
  readonly depth: number;
}

export function containment(wanted: unknown, bind: Bind): string {
  const top = { source: `${DOCUMENT.table}.${DOCUMENT.column}`, path: '$', depth: 0 };
  if (typeof wanted === 'object' && wanted !== null) return holds(top, wanted, bind);
  return `(${holds(top, wanted, bind)} or ${holds(top, [wanted], bind)})`;
}

function holds(place: JsonLocation, wanted: unknown, bind: Bind): string {
  const { source, path, depth } = place;
  // A function, since each use binds the path again. A row of json_table() has NULL for JSON's null.
  const value = (): string => (path === '$' ? `coalesce(${source}, 'null')` : extracted(source, path, bind));
  const type = (): string => `convert(json_type(${value()}) using utf8mb4) collate ${EXACT_COLLATION}`;
  const is = (name: string): string => `${type()} = '${name}'`;
  if (wanted === null) return is('NULL');
  if (typeof wanted === 'boolean')
    return `(${is('BOOLEAN')} and json_unquote(${value()}) collate ${EXACT_COLLATION} = '${wanted}')`;
  if (typeof wanted === 'string')
    return `(${is('STRING')} and json_unquote(${value()}) collate ${EXACT_COLLATION} = ${bind(wanted)})`;
  if (typeof wanted === 'number') {
    return `if(${type()} in ${NUMBER_TYPES}, cast(json_unquote(${value()}) as double) = ${bind(wanted)}, false)`;
  }
  const tests = [is(Array.isArray(wanted) ? 'ARRAY' : 'OBJECT')];
  for (const [key, part] of Object.entries(wanted as object)) {
    if (Array.isArray(wanted)) {
      const alias = `"#items${depth}"`;
      const items = `json_table(${value()}, '$[*]' columns ("#value" json path '$')) ${alias}`;
      const item = { source: `${alias}."#value"`, path: '$', depth: depth + 1 };
      tests.push(`(select count(*) from ${items} where ${holds(item, part, bind)}) > 0`);
    } else tests.push(holds({ ...place, path: `${path}.${JSON.stringify(key)}` }, part, bind));
  }
  return `(${tests.join(' and ')})`;
}

function extracted(source: string, path: string, bind: Bind): string {
  if (!path.includes(HYPHEN.plain)) return `json_extract(${source}, ${bind(path)})`;
  const json = `replace(${source}, ${bind(HYPHEN.plain)}, ${bind(HYPHEN.escaped)})`;
  return `json_extract(${json}, ${bind(path.replaceAll(HYPHEN.plain, HYPHEN.escaped))})`;
}
