import { type DriverValueDecoder, noopDecoder, type SQL } from 'drizzle-orm';
import { type Codec, UNTYPED } from '../dialect/codec.js';
import { fragmentSizeFault } from '../dialect/fragment-size.js';
import { splitFragment } from '../dialect/render.js';
import { measured } from './costs.js';
import { Expression, Junction, Sorted } from './expressions.js';
import { when } from './functions.js';
import { Bound, type Query, queryFault, queryOf } from './query.js';
import type { FragmentTerm, Term } from './term.js';
import { termOf } from './terms.js';

export function fragmentTerm(query: Query, fragment: SQL): FragmentTerm {
  const sizeFault = fragmentSizeFault(fragment);
  if (sizeFault) throw queryFault(query, sizeFault);
  const split = splitFragment(fragment);
  if (!split)
    throw queryFault(
      query,
      'A sql`…` fragment is empty, or holds undefined or a placeholder. Give it values.',
    );
  const { texts, values } = split;
  return measured(query, {
    type: 'fragment',
    texts,
    parts: values.map((value) => partOf(query, value)),
    isWindow: callsWindow(texts.join('?')),
    kind: 'unknown',
    field: undefined,
    codec: codecOf(fragment),
  });
}

/** Nothing of ours is bound as a value, which would send the JSON of its insides. */
function partOf(query: Query, value: unknown): Bound | Term {
  if (value instanceof Sorted)
    throw queryFault(query, `A fragment cannot hold ${value.direction}(). Write the direction in its text.`);
  if (value instanceof Junction) return termOf(query, when(value), 'A fragment');
  return value instanceof Expression || queryOf(value)
    ? termOf(query, value, 'A fragment')
    : new Bound(value);
}

/** A window inside a subselect is that select's own. */
function callsWindow(text: string): boolean {
  if (!/\bover\b/i.test(text)) return false;
  const code = text.replace(/'[^']*'|"[^"]*"|--.*|\/\*[\s\S]*?(?:\*\/|$)/g, ' ');
  // For the fragment and each open bracket in it, whether it is in a subselect.
  const levels = [/^\s*(?:select|with)\b/i.test(code)];
  for (const [token] of code.matchAll(/\)\s*over\b|\(\s*(?:select|with)\b|[()]/gi)) {
    if (token.startsWith('(')) levels.push(token.length > 1 || levels.at(-1) === true);
    else levels.pop();
    if (token.startsWith(')') && token.length > 1 && !levels.at(-1)) return true;
  }
  return false;
}

/** Honours `mapWith`, whose decoder drizzle keeps in a property that its types leave out. */
function codecOf(fragment: SQL): Codec {
  const { decoder } = fragment as SQL & { decoder: DriverValueDecoder<unknown, unknown> };
  if (decoder === noopDecoder) return UNTYPED;
  return { ...UNTYPED, arrives: 'text', fromText: (value) => decoder.mapFromDriverValue(value) };
}
