// What a table needs besides its columns and foreign keys. A constraint that the server cannot express itself is
// made of parts that it can, whose names start with '#'. For unique('slug', { where: 'deleted_at is null' }):
//
//   "#post_slug_uidx" tinyint AS (if(deleted_at is null, 1, null)) VIRTUAL INVISIBLE
//   UNIQUE KEY "post_slug_uidx" ("slug", "#post_slug_uidx") COMMENT 'modelsmith:{"where":…}'
//
// A migration compares the parts of a table before and after each step.
import { createHash } from 'node:crypto';
import { splitIndexPart } from '../../index-part.js';
import { quoteName } from '../../render.js';
import {
  type ColumnShape,
  type Constraint,
  type Index,
  type IndexPart,
  isForeignKey,
  partsOf,
  type TableShape,
  type Unique,
} from '../../table-shape.js';
import { literal } from '../values/literal.js';
import { isBytes, isLarge, isText, parseType } from './column-types.js';

export interface Part {
  readonly kind: 'column' | 'primaryKey' | 'key' | 'check';
  readonly name: string;
  /** As it stands in CREATE TABLE. */
  readonly sql: string;
  /** Of a key: the leading columns that it holds whole, by which it can serve a foreign key. */
  readonly serves?: readonly string[];
}

/** What a key's comment keeps of its declaration, for `inspect` and `drift`. A null part is a column. */
export interface KeyNote {
  readonly isIndex?: true;
  readonly where?: string;
  readonly nullsNotDistinct?: true;
  readonly parts?: readonly (string | null)[];
}

export const NOTE_MARK = 'modelsmith:';
export const MAX_KEY_BYTES = 3072;
const MAX_NAME = 64;
const MAX_COMMENT = 1024;
const PREFIX = 191;

export function hiddenName(name: string): string {
  const hash = (): string => createHash('sha256').update(name).digest('hex').slice(0, 8);
  return name.length < MAX_NAME ? `#${name}` : `#${name.slice(0, MAX_NAME - 10)}_${hash()}`;
}

/** A line comment at the end of someone's SQL must not swallow the closing parenthesis. */
export function enclosed(expression: string): string {
  return /(--|#)[^\n]*$/.test(expression) ? `(${expression}\n)` : `(${expression})`;
}

export function partsOfTable(table: TableShape): Part[] {
  const parts = table.constraints.flatMap((constraint) => partsOfConstraint(table, constraint));
  // The server insists on a key that starts with a numbered column, and with the columns of each foreign key.
  const needs = [
    ...table.constraints.filter(isForeignKey),
    ...table.columns.flatMap(({ name, identity }) =>
      identity ? { name: hiddenName(name), columns: [name] } : [],
    ),
  ];
  for (const { name, columns } of needs) {
    if (parts.some(({ serves }) => columns.every((column, at) => serves?.[at] === column))) continue;
    parts.push({
      kind: 'key',
      name,
      sql: `KEY ${quoteName(name)} (${columns.map(quoteName).join(', ')})`,
      serves: columns,
    });
  }
  // MariaDB takes no NOT NULL on a generated column.
  const required = table.columns.filter(({ generated, nullable }) => generated !== undefined && !nullable);
  return [
    ...parts,
    ...required.map(({ name }) => check(requiredName(table.name, name), `${quoteName(name)} is not null`)),
  ];
}

export function requiredName(table: string, column: string): string {
  return hiddenName(`${table}_${column}_required`);
}

function check(name: string, condition: string): Part {
  return { kind: 'check', name, sql: `CONSTRAINT ${quoteName(name)} CHECK ${enclosed(condition)}` };
}

function partsOfConstraint(table: TableShape, constraint: Constraint): Part[] {
  const { name, columns } = constraint;
  switch (constraint.kind) {
    case 'primaryKey':
      return [
        {
          kind: 'primaryKey',
          name: 'PRIMARY',
          sql: `PRIMARY KEY (${columns.map(quoteName).join(', ')})`,
          serves: columns,
        },
      ];
    case 'check':
      return [check(name, constraint.sql)];
    case 'foreignKey':
      return [];
    default:
      return keyParts(table, constraint);
  }
}

export function keyPartsOf(key: Unique | Index): readonly IndexPart[] {
  return key.kind === 'index' ? partsOf(key) : key.columns.map((column) => ({ column }));
}

/** Whether a unique key can hold only a hash of its values. */
export function isHashed(table: TableShape, key: Unique | Index): boolean {
  if (key.kind === 'index' && !key.unique) return false;
  const hasExpression = keyPartsOf(key).some((part) => 'sql' in part);
  return hasExpression || key.nullsNotDistinct === true || keyBytes(table, key.columns) >= MAX_KEY_BYTES;
}

function keyParts(table: TableShape, key: Unique | Index): Part[] {
  const { name } = key;
  const where = key.kind === 'index' ? key.where : undefined;
  const columns = columnsSql(table, keyPartsOf(key));
  const keyOn = (word: string, own: string, items: readonly string[], serves?: readonly string[]): Part => ({
    kind: 'key',
    name: own,
    sql: `${word} ${quoteName(own)} (${items.join(', ')})${own === name ? noteSql(key) : ''}`,
    serves,
  });
  // An index with a condition holds every row here, which changes no result.
  if (key.kind === 'index' && !key.unique) return [keyOn('KEY', name, columns.items, columns.whole)];

  const hidden = hiddenName(name);
  const generated = (type: string, value: string): Part => {
    const kept = where === undefined ? value : `if(${enclosed(where)}, ${value}, null)`;
    return {
      kind: 'column',
      name: hidden,
      sql: `${quoteName(hidden)} ${type} AS (${kept}) VIRTUAL INVISIBLE`,
    };
  };
  if (isHashed(table, key)) {
    // A hash finds no rows, so a plain key does that.
    const lookup = columns.items.length > 0 ? [keyOn('KEY', hidden, columns.items, columns.whole)] : [];
    return [
      generated('binary(32)', hashSql(table, key)),
      keyOn('UNIQUE KEY', name, [quoteName(hidden)]),
      ...lookup,
    ];
  }
  if (where === undefined) return [keyOn('UNIQUE KEY', name, columns.items, columns.whole)];
  return [generated('tinyint', '1'), keyOn('UNIQUE KEY', name, [...columns.items, quoteName(hidden)])];
}

function hashSql(table: TableShape, key: Unique | Index): string {
  const hashes = keyPartsOf(key).map((part) => {
    const value = 'column' in part ? quoteName(part.column) : enclosed(splitIndexPart(part.sql).expression);
    // MariaDB will not index what depends on whether a session pads `char` values.
    const isPadded = 'column' in part && parseType(columnNamed(table, part.column).type).base === 'char';
    const hash = `sha2(${isPadded ? `rtrim(${value})` : value}, 256)`;
    return key.nullsNotDistinct ? `coalesce(${hash}, '-')` : hash;
  });
  return `unhex(${hashes.length === 1 && !key.nullsNotDistinct ? hashes[0] : `sha2(concat(${hashes.join(', ')}), 256)`})`;
}

function noteSql(key: Unique | Index): string {
  const parts = keyPartsOf(key).map((part) => ('sql' in part ? part.sql : null));
  const note: KeyNote = {
    isIndex: (key.kind === 'index' && key.unique) || undefined,
    where: key.kind === 'index' ? key.where : undefined,
    nullsNotDistinct: key.nullsNotDistinct || undefined,
    parts: parts.some(Boolean) ? parts : undefined,
  };
  // A comment holds no character beyond U+FFFF.
  const text = JSON.stringify(note).replace(
    /[\ud800-\udfff]/g,
    (half) => `\\u${half.charCodeAt(0).toString(16)}`,
  );
  return text === '{}' || text.length + NOTE_MARK.length > MAX_COMMENT
    ? ''
    : ` COMMENT ${literal(NOTE_MARK + text)}`;
}

/** The columns of a key. If they are too long together, the longer ones go in by a prefix. */
function columnsSql(table: TableShape, parts: readonly IndexPart[]): { items: string[]; whole: string[] } {
  const columns = parts.filter((part) => 'column' in part);
  const fits =
    keyBytes(
      table,
      columns.map(({ column }) => column),
    ) <= MAX_KEY_BYTES;
  const prefix = Math.min(PREFIX, Math.floor(MAX_KEY_BYTES / 4 / columns.length));
  const isCut = columns.map(({ column }) => !fits && keyBytes(table, [column]) > prefix * 4);
  return {
    items: columns.map(
      ({ column, descending }, at) =>
        `${quoteName(column)}${isCut[at] ? `(${prefix})` : ''}${descending ? ' DESC' : ''}`,
    ),
    whole: columns
      .slice(0, isCut.includes(true) ? isCut.indexOf(true) : undefined)
      .map(({ column }) => column),
  };
}

function columnNamed({ columns }: TableShape, name: string): ColumnShape {
  return columns.find((column) => column.name === name) as ColumnShape;
}

/** At most how many bytes these columns take in a key. */
export function keyBytes(table: TableShape, columns: readonly string[]): number {
  return columns.reduce((sum, name) => {
    const type = parseType(columnNamed(table, name).type);
    if (isLarge(type)) return Number.POSITIVE_INFINITY;
    const [size = 1] = type.sizes;
    return sum + (isText(type) ? size * 4 : isBytes(type) ? size : type.base === 'decimal' ? 30 : 8);
  }, 0);
}
