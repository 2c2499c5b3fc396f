// Postgres prints two common expressions in a form that it reads back as another, equal in meaning. A rebuilt database
// would then dump differently from the original. A cast that does nothing keeps the parser from rearranging each.
import { tokens } from '../../tokens.js';

/** `status in ('a', 'b')` on a varchar. The cast to text[] would be moved onto each item. */
const VARCHAR_LIST = /\(ARRAY\[(?:'(?:[^']|'')*'::character varying(?:, )?)+\]\)::text\[\]/y;

/** A statement of a dump, such that a database that runs it dumps the same statement. */
export function reloadAlike(statement: string): string {
  if (!/ AND | OR |ARRAY\[/.test(statement)) return statement;
  const pieces = [...tokens(statement)].map(({ text }) => text);
  const groups: { start: number; words: string[]; isList: boolean }[] = [];
  let offset = 0;
  const written = pieces.map((text, at) => {
    VARCHAR_LIST.lastIndex = offset;
    offset += text.length;
    if (text === '(') groups.push({ start: at, words: [], isList: VARCHAR_LIST.test(statement) });
    else if (text === 'AND' || text === 'OR') groups.at(-1)?.words.push(text);
    const group = text === ')' ? groups.pop() : undefined;
    if (group === undefined) return text;
    if (group.isList) return '::character varying[])';
    // `n between 1 and 5 and ok` is printed as `((n >= 1 AND n <= 5) AND ok)`, which would be read as one list of three.
    const wouldMerge = pieces[group.start - 1] === '(' && group.words.includes(pieces[at + 2] ?? '');
    return wouldMerge ? ')::boolean' : text;
  });
  return written.join('');
}
