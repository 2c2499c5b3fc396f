import { gatherStatements, type Statement } from '../../statements.js';
import { tokens } from './tokens.js';

const PROGRAMS = ['procedure', 'function', 'trigger', 'event'];
const OTHER_OBJECTS = ['table', 'view', 'index'];
/** What follows an END that closes no BEGIN or CASE expression. */
const OTHER_ENDS = ['if', 'loop', 'while', 'repeat', 'for'];

/** Cuts a script where the server does: at semicolons, except between the BEGIN and END of a stored program. */
export function splitStatements(script: string): Statement[] {
  // With its semicolons, so that `end; if` is not taken for `end if`.
  let seen: string[] = [];
  return gatherStatements(tokens(script), ({ kind, text }) => {
    const isEnd = text === ';' && openBlocks(seen) <= 0;
    if (isEnd) seen = [];
    else if (kind === 'word' || text === ';') seen.push(text.toLowerCase());
    return isEnd;
  });
}

function openBlocks(words: readonly string[]): number {
  if (!isProgram(words)) return 0;
  let depth = 0;
  for (const [at, word] of words.entries()) {
    if (word === 'begin' || (word === 'case' && words[at - 1] !== 'end')) depth += 1;
    else if (word === 'end' && !OTHER_ENDS.includes(words[at + 1] ?? '')) depth -= 1;
  }
  return depth;
}

function isProgram(words: readonly string[]): boolean {
  if (words[0] === 'begin') return words[1] === 'not';
  if (words[0] !== 'create') return false;
  return PROGRAMS.includes(
    words.find((word) => PROGRAMS.includes(word) || OTHER_OBJECTS.includes(word)) ?? '',
  );
}

/** Whether a statement starts or ends a transaction. */
export function steersTransaction({ words }: Statement): boolean {
  const [first, second] = words;
  if (first === 'begin') return second !== 'not';
  if (first === 'rollback') return !words.includes('to');
  return first === 'commit' || first === 'xa' || (first === 'start' && second === 'transaction');
}

const COMMITTING =
  'alter analyze check create drop flush grant install lock optimize rename repair revoke truncate uninstall'.split(
    ' ',
  );

/** Whether the server commits the open transaction before it runs a statement. */
export function commitsImplicitly({ words }: Statement): boolean {
  if (!COMMITTING.includes(words[0] ?? '')) return false;
  return words[1] !== 'temporary' && words[1] !== 'select';
}
