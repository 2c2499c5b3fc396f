// Resolves an expression's methods and `when`, where constants take their kind from what stands beside them.
import { is, SQL } from 'drizzle-orm';
import type { KindedType } from '../dialect/expressions.js';
import { isNumberKind, type KindSet } from '../dialect/kinds.js';
import { OPERATIONS } from '../dialect/operations.js';
import { computedType } from './computed-types.js';
import { requiredCondition } from './conditions.js';
import { ownKind } from './constants.js';
import { measured } from './costs.js';
import type { CallNode, CaseNode } from './expression-nodes.js';
import { Expression } from './expressions.js';
import { checkKind, commonType, isJsonPart, operation, readJsonAs, takenBy } from './operations.js';
import { type Query, queryFault } from './query.js';
import type { Term } from './term.js';
import { termOf } from './terms.js';

export function callTerm(query: Query, { name, operands, setting, label = `${name}()`, on }: CallNode): Term {
  const terms =
    OPERATIONS[name].gives === 'common'
      ? termsOfOneKind(query, operands, label, takenBy(name, 0))
      : operands.map((operand, at) => termOf(query, operand, label, constantsFor(query, takenBy(name, at))));
  if (OPERATIONS[name].nulls === 'any' && operands.includes(null))
    throw queryFault(
      query,
      `${label} cannot take null, which would make every result null. Give it a finite number or another value.`,
    );
  if (on) checkKind(query, terms[0] as Term, on, label);
  return operation(query, name, terms, setting, label);
}

function constantsFor(query: Query, set: KindSet): KindedType | undefined {
  return set === 'text' || set === 'whole' || set === 'json' ? computedType(query, set) : undefined;
}

export function caseTerm(
  query: Query,
  { branches, otherwise }: CaseNode,
  beside: KindedType | undefined,
): Term {
  const conditions = branches.map(({ condition }) => requiredCondition(query, condition, 'when()'));
  const given = [...branches.map(({ result }) => result), otherwise];
  const wrapped = given.map((each) =>
    typeof each === 'bigint' ? new Expression({ type: 'constant', value: each }) : each,
  );
  const results = termsOfOneKind(query, wrapped, 'when()', 'any', beside);
  return measured(query, { type: 'case', conditions, results, ...commonType(query, results, 'when()') });
}

/** The constants of a value that has no kind of its own: a constant, or a `when` that gives only constants. */
function constantsIn(given: unknown): unknown[] | undefined {
  if (!(given instanceof Expression)) return is(given, SQL) ? undefined : [given];
  const { node } = given;
  if (node.type === 'constant') return [node.value];
  if (node.type !== 'case') return undefined;
  const results = [...node.branches.map(({ result }) => result), node.otherwise];
  const isConstant = (each: unknown): boolean =>
    each instanceof Expression ? each.node.type === 'constant' : !is(each, SQL);
  return results.every(isConstant) ? results.flatMap((each) => constantsIn(each) ?? []) : undefined;
}

/**
 * Resolves values that must have one kind. Constants take that of the others, or else `beside`, or else that of
 * the first among them that is no string. Keys inside JSON are read as that kind.
 */
function termsOfOneKind(
  query: Query,
  given: readonly unknown[],
  call: string,
  set: KindSet,
  beside?: KindedType,
): Term[] {
  const constants = given.map(constantsIn);
  const terms = given.map((each, at) => (constants[at] ? undefined : termOf(query, each, call)));
  const values = constants.flatMap((each) => each ?? []).filter((value) => value !== null);
  const own =
    set === 'number' ? 'whole' : (ownKind(values.find((value) => typeof value !== 'string')) ?? 'text');
  // JSON has neither arithmetic nor an order, so there a constant tells what it holds.
  const keepsJson = set === 'any' || values.length === 0;
  const leader =
    terms.find((term) => term && !isJsonPart(term)) ?? (keepsJson ? terms.find(Boolean) : undefined);
  const type = leader
    ? commonType(query, [checkKind(query, leader, set, call)], call)
    : (beside ?? computedType(query, isNumberKind(own) ? 'whole' : own));
  return given.map((each, at) => {
    const term = terms[at];
    return term ? readJsonAs(query, term, type.kind) : termOf(query, each, call, type);
  });
}
