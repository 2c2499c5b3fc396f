// Reads SQL text as SQLite does: names may stand in [brackets] or `backticks`, comments do not nest, and the
// body of a trigger holds semicolons.
import { gatherStatements, type Statement } from '../../statements.js';

export interface Token {
  readonly kind: 'space' | 'comment' | 'string' | 'name' | 'word' | 'number' | 'parameter' | 'sign';
  readonly text: string;
  /** Its place in the script. */
  readonly start: number;
}

const KINDS = ['space', 'comment', 'string', 'name', 'word', 'number', 'parameter', 'sign'] as const;

/** One group for each kind. A quote or comment that is never closed runs to the end, and SQLite reports it. */
const TOKEN = new RegExp(
  [
    /([ \t\r\n\f\ufeff]+)/,
    /(--[^\n]*|\/\*.*?(?:\*\/|$))/,
    /([xX]?'[^']*(?:''[^']*)*'?)/,
    /("[^"]*(?:""[^"]*)*"?|`[^`]*(?:``[^`]*)*`?|\[[^\]]*\]?)/,
    /([A-Za-z_\u0080-\uffff][\w$\u0080-\uffff]*)/,
    /(\.?\d(?:[eE][+-]|[\w.])*)/,
    /(\?\d*|[$:@]\w+)/,
    /(.)/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'gs',
);

/** Cuts SQL text into pieces that add up to it again. */
export function* tokens(script: string): Generator<Token> {
  for (const match of script.matchAll(TOKEN)) {
    const kind = KINDS.find((_, at) => match[at + 1] !== undefined) ?? 'sign';
    yield { kind, text: match[0], start: match.index };
  }
}

/** The name that a word, a quoted name or a string stands for. */
export function unquoted(text: string): string {
  const [mark = ''] = text;
  if (mark === '[') return text.slice(1, -1);
  return '"`\''.includes(mark) ? text.slice(1, -1).replaceAll(mark + mark, mark) : text;
}

/** SQLite ignores the case of ASCII letters in names, and of no others. */
export function foldName(name: string): string {
  return name.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
}

/** Cuts a script at the semicolons that end a statement. */
export function splitStatements(script: string): Statement[] {
  let lastTwo = ['', ''];
  return gatherStatements(tokens(script), ({ text }, words) => {
    const isEnd = text === ';' && (!isTrigger(words) || lastTwo.join('').toLowerCase() === ';end');
    lastTwo = [lastTwo[1] as string, text];
    return isEnd;
  });
}

function isTrigger([first, second, third]: readonly string[]): boolean {
  return (
    first === 'create' &&
    (second === 'trigger' || (second?.startsWith('temp') === true && third === 'trigger'))
  );
}

/** Whether a statement starts or ends a transaction. Savepoints do neither. */
export function steersTransaction({ words }: Statement): boolean {
  const [first = ''] = words;
  return first === 'rollback' ? !words.includes('to') : ['begin', 'commit', 'end'].includes(first);
}

/** One form for texts that differ only in spaces, case, quotes and outer brackets. */
export function plainSql(sql: string): string {
  const pieces = [...tokens(sql)].flatMap(({ kind, text }) => {
    if (kind === 'space' || kind === 'comment') return [];
    if (kind === 'number' || /^'-?\d+(?:\.\d+)?'$/.test(text))
      return unquoted(text)
        .replace(/\.0*$|(?<=\.\d*[1-9])0+$/, '')
        .replace('-', '- ');
    const word = kind === 'string' ? text : foldName(unquoted(text));
    return word === 'true' ? '1' : word === 'false' ? '0' : word;
  });
  return pieces.join(' ').replace(/^\( ([^()]*) \)$/, '$1');
}
