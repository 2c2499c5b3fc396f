import { type SQL, sql } from 'drizzle-orm';
import type { Expressions, KindedType, Operand, Spelling } from '../../expressions.js';
import { isDecimal } from '../forms/decimals.js';
import { comparable, parameter } from '../forms/forms.js';
import { compare } from '../grammar/compare.js';
import { late } from '../late/late-sql.js';
import { arrayCodec } from '../values/codecs.js';
import { aggregate } from './aggregates.js';
import { asTemporal, cast } from './cast.js';
import { dateOperations } from './dates.js';
import { jsonOperations } from './json.js';
import { asDecimal, asInteger, numberOperations } from './numbers.js';
import { textOperations } from './text.js';

/** Where one of several decimals is chosen, text lets each keep its own places. */
function choice(value: Operand): SQL {
  return isDecimal(value) ? sql`concat(${value.sql})` : value.sql;
}

/** The server's greatest() and least() give NULL if either value is. */
function extreme(operator: '>=' | '<='): Spelling {
  return ([left, right]) =>
    sql`if(${comparable(left)} ${sql.raw(operator)} ${comparable(right)} or ${right.sql} is null, ${choice(left)}, ${choice(right)})`;
}

export const expressions: Expressions = {
  operations: {
    orElse: (operands) => sql`coalesce(${sql.join(operands.map(choice), sql.raw(', '))})`,
    nullIf: ([left, right]) => sql`if(${compare('exact', left, right)}, null, ${left.sql})`,
    atLeast: extreme('>='),
    atMost: extreme('<='),
    cast,
    ...numberOperations,
    ...textOperations,
    ...dateOperations,
    ...jsonOperations,
  },
  aggregate,
  collected: ({ field, codec }) => arrayCodec(field, codec),
  constant,
  widen,
  // The server does not see that two copies of an expression with a parameter are the same.
  groupKey: (value) => sql`min(${value.sql})`,
  planApart: ({ rows, test }) => sql`if(${test(rows)}, true, false)`,
};

const TEXT_KINDS: readonly KindedType['kind'][] = ['text', 'uuid', 'json', 'array'];

function constant(slot: SQL, type: KindedType): SQL {
  if (type.kind === 'whole' || type.kind === 'boolean') return sql`cast(${slot} as signed)`;
  // MySQL guesses the type of a bare parameter, and among other parameters it may guess a number or bytes.
  if (TEXT_KINDS.includes(type.kind)) return late(slot, 'text');
  return type.kind === 'float' ? sql`cast(${slot} as double)` : asTemporal(parameter(slot, type), type.kind);
}

function widen(value: Operand, to: KindedType): SQL {
  if (to.kind === 'float') return value.kind === 'float' ? value.sql : sql`cast(${value.sql} as double)`;
  if (isDecimal(to)) return isDecimal(value) ? value.sql : asDecimal(value.sql);
  // A sum of integers is a decimal, and a row's number is unsigned.
  const isInteger = to.kind === 'whole' || to.kind === 'bigInteger';
  return isInteger && value.origin === 'computed' ? asInteger(value.sql) : value.sql;
}
