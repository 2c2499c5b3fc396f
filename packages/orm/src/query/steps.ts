// What a path can do after its field: steps inside a date or inside JSON, and then one lookup.
//
//   createdAt__date__year__gte      part('year') of dateOf(createdAt), and the lookup gte
//   data__tags__0__startswith       at(data, 'tags', '0'), and the lookup startswith
import { suggestName } from '@modelsmith/core';
import { isIn } from '../dialect/kinds.js';
import { STEPS, type Step } from '../dialect/operations.js';
import { plainConstant } from './constants.js';
import { type JsonSchemas, schemasUnder } from './json-schemas.js';
import { LIMITS } from './limits.js';
import { LOOKUPS, lookupsFor } from './lookups.js';
import { checkKind, operation, withJsonNull } from './operations.js';
import { type Query, queryFault } from './query.js';
import type { Term } from './term.js';

/** A path, resolved: what it reaches, and the lookup written after it. */
export interface Resolved {
  readonly term: Term;
  readonly lookup: string | undefined;
}

/** Follows the steps after a field or an annotation. The first of `steps` is its name, and `key` the whole path. */
export function followSteps(query: Query, key: string, start: Term, steps: readonly string[]): Resolved {
  const last = steps.at(-1) as string;
  const lookup = steps.length > 1 && Object.hasOwn(LOOKUPS, last) ? last : undefined;
  const inner = steps.slice(1, lookup ? -1 : undefined);
  if (start.kind === 'json' && inner.length > 0) {
    if (inner.includes(''))
      throw queryFault(query, `'${key}' has an empty step. For such a JSON key, use F().at().`, {
        path: key,
      });
    return { term: jsonKeys(query, start, inner), lookup };
  }
  let term = start;
  for (const [at, step] of inner.entries()) {
    const possible = (Object.keys(STEPS) as Step[]).filter((name) => isIn(STEPS[name].after, term.kind));
    if (!possible.includes(step as Step)) {
      const rest = steps.slice(at + 1);
      const isStep = rest.length === 1 || (possible.length > 0 && !Object.hasOwn(LOOKUPS, step));
      const hint = isStep
        ? suggestName(step, [...possible, ...lookupsFor(term.field)])
        : 'Only one lookup may follow a field.';
      throw queryFault(
        query,
        `'${rest.join('__')}' is not a lookup on '${steps[at]}' (in '${key}'). ${hint}`,
        { path: key },
      );
    }
    term = operation(query, STEPS[step as Step].operation, [term], step);
  }
  return { term, lookup };
}

/** The value under some keys. As a value, JSON's null is NULL, so that it sorts and groups as it reads. */
export function jsonKeys(query: Query, given: Term, keys: readonly unknown[]): Term {
  const start = withJsonNull(checkKind(query, given, 'json', 'at()'));
  const earlier = start.type === 'operation' && start.name === 'at' ? start : undefined;
  if (keys.length + (earlier?.setting.length ?? 0) > LIMITS.jsonKeys)
    throw queryFault(query, `A path may go at most ${LIMITS.jsonKeys} keys deep into JSON. Use contains.`);
  const texts = keys.map((key) => {
    if (typeof key === 'string' || (Number.isSafeInteger(key) && (key as number) >= 0)) return String(key);
    throw queryFault(query, 'at() takes keys in strings, and indexes as whole numbers from 0.');
  });
  const operands = [
    ...(earlier?.operands ?? [start]),
    ...texts.map((text) => plainConstant(query, text, 'text', 'at()')),
  ];
  const letters = texts.map((text) => (/^(0|[1-9]\d{0,8})$/.test(text) ? 'd' : 'k')).join('');
  const found = operation(query, 'at', operands, (earlier?.setting ?? '') + letters);
  return { ...operation(query, 'jsonValue', [found]), schemas: texts.reduce(schemasUnder, schemasOf(given)) };
}

function schemasOf(term: Term): JsonSchemas {
  if (term.type === 'operation' && term.schemas) return term.schemas;
  const schema = term.field?.source.options.schema;
  return schema ? [schema] : [];
}
