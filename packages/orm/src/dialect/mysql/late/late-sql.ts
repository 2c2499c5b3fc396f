// Some SQL can be written only once a parameter's value is known, while plans are made for any value. A plan then
// holds a marked placeholder, and the connection writes it out just before it sends the statement:
//
//   "id" in (?/*list plain*/)   with [7, 8, 9]   →   "id" in (?, ?, ?, ?)               with 7, 8, 9, 9
//   "price" * ?/*decimal*/      with '1.19'      →   "price" * cast(? as decimal(65, 2))
import { type SQL, sql } from 'drizzle-orm';
import type { BoundStatement, Parameter } from '../../driver.js';
import { tokens } from '../syntax/tokens.js';
import { decimalCast } from '../values/decimals.js';
import { literal } from '../values/literal.js';
import { zoneTable } from '../values/zones.js';
import { type Bind, containment } from './json-containment.js';

export const MAX_PARAMETERS = 65_535;
/** Shorter lists are padded to a power of two, so that few statements need to be prepared. */
const MAX_PADDED = 1024;

type Writer = (value: Parameter, bind: Bind) => string;

function listOf(form: (items: readonly Parameter[]) => (placeholder: string) => string): Writer {
  return (value, bind) => {
    const items = value as readonly Parameter[];
    if (items.length === 0) return 'select null from dual where false';
    const wrap = form(items);
    const length = items.length > MAX_PADDED ? items.length : 2 ** Math.ceil(Math.log2(items.length));
    let text = wrap(bind(items[0] ?? null));
    for (let at = 1; at < length; at++)
      text += `, ${wrap(bind(items[Math.min(at, items.length - 1)] ?? null))}`;
    return text;
  };
}

const WRITERS = {
  'list plain': listOf(() => (item) => item),
  'list signed': listOf(() => (item) => `cast(${item} as signed)`),
  'list float': listOf(() => (item) => `cast(${item} as float)`),
  'list time': listOf(() => (item) => `cast(concat(${item}) as time(6))`),
  'list bytes': listOf(() => (item) => `unhex(${item})`),
  'list decimal': listOf(decimalCast),
  text: (value, bind) => `concat(${bind(value)})`,
  decimal: (value, bind) => decimalCast([value])(bind(value)),
  containment: (value, bind) => containment(JSON.parse(String(value)), bind),
  'zone instants': (zone) => zoneTable(String(zone)).instants,
  'zone clocks': (zone) => zoneTable(String(zone)).clocks,
  'zone offsets': (zone) => zoneTable(String(zone)).offsets,
} satisfies Record<string, Writer>;

export type Mark = keyof typeof WRITERS;

/** Marks a placeholder. Of two marks, the later one counts. */
export function late(placeholder: SQL, mark: Mark): SQL {
  return sql`${placeholder}${sql.raw(`/*${mark}*/`)}`;
}

/** The text between placeholders, and the writer of each placeholder that is marked. */
interface Template {
  readonly texts: readonly string[];
  readonly writers: readonly (Writer | undefined)[];
}

const MAX_TEMPLATES = 1000;
const templates = new Map<string, Template>();

function templateOf(text: string): Template {
  const known = templates.get(text);
  if (known) return known;
  const texts = [''];
  const writers: (Writer | undefined)[] = [];
  for (const token of tokens(text)) {
    const mark = token.kind === 'comment' && texts.at(-1) === '' && token.text.slice(2, -2);
    if (token.text === '?') writers[texts.push('') - 2] = undefined;
    else if (mark && writers.length > 0 && Object.hasOwn(WRITERS, mark))
      writers[writers.length - 1] = WRITERS[mark as Mark];
    else texts[texts.length - 1] += token.text;
  }
  if (templates.size >= MAX_TEMPLATES) templates.clear();
  templates.set(text, { texts, writers });
  return { texts, writers };
}

export function writeOut(statement: BoundStatement): BoundStatement {
  if (!statement.sql.includes('?/*')) return statement;
  const { texts, writers } = templateOf(statement.sql);
  const params: Parameter[] = [];
  const bind: Bind = (value) => {
    params.push(value);
    return '?';
  };
  // The protocol has no room for further parameters, so the rest of a very long list goes as literals.
  const bindIfRoom: Bind = (value) =>
    params.length < MAX_PARAMETERS - writers.length ? bind(value) : literal(value);
  let text = texts[0] as string;
  for (const [at, write] of writers.entries()) {
    const value = statement.params[at] ?? null;
    text += `${write ? write(value, bindIfRoom) : bind(value)}${texts[at + 1]}`;
  }
  return { ...statement, sql: text, params };
}
