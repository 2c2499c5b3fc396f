import type { FieldChoice, LiveColumn } from '../../introspection.js';
import { INTEGER_BYTES, isBytes, isText, type ParsedType, parseType } from '../schema/column-types.js';
import { tokens } from '../syntax/tokens.js';
import { EXACT_COLLATIONS } from '../syntax/variants.js';
import { MAX_VARCHAR } from '../values/codecs.js';
import { values } from '../values/index.js';
import { literal } from '../values/literal.js';
import type { Catalog, ColumnRow, TriggerRow } from './catalog.js';
import { readExpression } from './expressions.js';

interface Surroundings {
  readonly catalog: Catalog;
  readonly triggers: readonly TriggerRow[];
  /** MariaDB's `json` is a `longtext` with a check. */
  readonly isJson: boolean;
  readonly isRequired: boolean;
}

export function liveColumn(
  row: ColumnRow,
  { catalog, triggers, isJson, isRequired }: Surroundings,
): LiveColumn {
  // MODIFY forgets what it is not told again, so what no field option says travels with the type.
  const onUpdate = /on update \S+/i.exec(row.extra)?.[0].toLowerCase().replace('()', '');
  const type = [
    isJson ? 'json' : withoutWidth(row.type),
    onUpdate,
    /\binvisible\b/i.test(row.extra) && 'invisible',
  ]
    .filter(Boolean)
    .join(' ');
  const isExact = isJson || Object.values<string | null>(EXACT_COLLATIONS).includes(row.collation);
  const isSet = new RegExp(`\\bnew\\s*\\.\\s*[\`"]?${row.name.replace(/\W/g, '\\$&')}[\`"]?\\s*:?=`, 'i');
  const generated = row.generated ? readExpression(row.generated, catalog) : undefined;
  const defaultSql = generated === undefined ? defaultOf(row, catalog) : undefined;
  return {
    name: row.name,
    type,
    nullable: row.nullable === 'YES' && !isRequired,
    identity: /auto_increment/i.test(row.extra),
    default: defaultSql,
    generated,
    virtual: (generated !== undefined && /virtual/i.test(row.extra)) || undefined,
    collation: isExact ? undefined : (row.collation ?? undefined),
    comment: row.comment || undefined,
    field: chooseField(type, defaultSql),
    filledByTrigger:
      onUpdate !== undefined || triggers.some(({ timing, body }) => timing === 'BEFORE' && isSet.test(body)),
    notes:
      row.type.startsWith('bigint') && parseType(type).unsigned
        ? ['Values from 2 ** 63 on are read, but cannot be written.']
        : [],
  };
}

/** An integer's display width means nothing, except that `tinyint(1)` is a boolean. */
export function withoutWidth(type: string): string {
  return /zerofill|^tinyint\(1\)/i.test(type) ? type : type.replace(/^(\w*int|year)\(\d+\)/i, '$1');
}

/** MariaDB gives a default as SQL. MySQL gives the bare value, unless it is an expression. */
function defaultOf({ default: given, extra, type }: ColumnRow, catalog: Catalog): string | undefined {
  if (given === null || (catalog.isMariadb && given === 'NULL')) return undefined;
  if (/sha2\(.*'89ab'/s.test(given.replaceAll('\\', ''))) return values.randomUuid;
  if (catalog.isMariadb || /DEFAULT_GENERATED/.test(extra)) return readExpression(given, catalog);
  const parsed = parseType(type);
  return /int$|^(decimal|float|double|bit|year)$/.test(parsed.base) || isBytes(parsed)
    ? given || "''"
    : literal(given);
}

function chooseField(type: string, defaultSql: string | undefined): FieldChoice {
  const parsed = parseType(type);
  const [builder, options, usual] = defaultSql === values.randomUuid ? UUID : builderFor(parsed, type);
  return { builder, options: type === usual ? options : { ...options, sqlType: type } };
}

/** A field, its options, and the type that it has without `sqlType`. */
type Choice = readonly [FieldChoice['builder'], Record<string, unknown>, string?];

const UUID: Choice = ['uuid', {}, 'char(36)'];

function builderFor(parsed: ParsedType, type: string): Choice {
  const { base, sizes, unsigned } = parsed;
  const [size, scale = 0] = sizes;
  if ((base === 'tinyint' || base === 'bit') && size === 1) return ['boolean', {}, 'tinyint(1)'];
  // An unsigned integer needs one more bit.
  const bytes = (INTEGER_BYTES.get(base) ?? Number.NaN) + Number(unsigned);
  if (bytes <= 2 || base === 'year') return ['smallInteger', {}, 'smallint'];
  if (bytes <= 4) return ['integer', {}, 'int'];
  if (bytes > 4) return ['bigInteger', {}, 'bigint'];
  if (base === 'decimal') return ['decimal', { precision: size, scale }, `decimal(${size},${scale})`];
  if (base === 'float' || base === 'double') return ['float', {}, 'double'];
  if (base === 'varchar' || (base === 'char' && size)) {
    return ['string', { maxLength: size }, (size ?? 0) <= MAX_VARCHAR ? `varchar(${size})` : undefined];
  }
  if (base === 'enum') return ['string', { choices: labelsOf(type) }];
  if (isText(parsed)) return ['text', {}, 'longtext'];
  if (isBytes(parsed)) return ['binary', {}, 'longblob'];
  if (base === 'datetime' || base === 'timestamp') {
    return ['dateTime', size === 3 ? {} : { precision: size ?? 0 }, size ? `datetime(${size})` : 'datetime'];
  }
  if (base === 'date') return ['date', {}, 'date'];
  if (base === 'time') return ['time', {}, 'time(6)'];
  return [base === 'json' || base === 'uuid' ? base : 'custom', {}];
}

function labelsOf(type: string): string[] {
  const unescaped = (escaped: string): string =>
    ({ "''": "'", '\\n': '\n', '\\r': '\r', '\\0': '\0' })[escaped] ?? escaped.slice(1);
  return [...tokens(type)].flatMap(({ kind, text }) =>
    kind === 'string' ? text.slice(1, -1).replace(/''|\\./g, unescaped) : [],
  );
}
