// What every dialect does alike with a script, once it has cut the text into tokens by its own rules.

/** A piece of SQL text. Each dialect has further kinds besides `space`, `comment` and `word`. */
interface Token {
  readonly kind: string;
  readonly text: string;
}

export interface Statement {
  readonly sql: string;
  /** The line on which it starts, from 1. */
  readonly line: number;
  /** Its bare words in lower case, without those in quotes or comments. */
  readonly words: readonly string[];
}

/**
 * Gathers tokens into statements. `ends` sees each token but spaces and comments, with the words of the statement
 * before it, and says whether it is the semicolon that ends the statement.
 */
export function gatherStatements(
  tokens: Iterable<Token>,
  ends: (token: Token, words: readonly string[]) => boolean,
): Statement[] {
  const statements: Statement[] = [];
  let current: { sql: string; line: number; words: string[] } | undefined;
  let line = 1;
  for (const token of tokens) {
    const { kind, text } = token;
    const isBlank = kind === 'space' || kind === 'comment';
    if (!isBlank && ends(token, current?.words ?? [])) current = undefined;
    else if (current || !isBlank) {
      if (!current) {
        current = { sql: '', line, words: [] };
        statements.push(current);
      }
      current.sql += text;
      if (kind === 'word') current.words.push(text.toLowerCase());
    }
    if (text.includes('\n')) line += text.split('\n').length - 1;
  }
  return statements;
}

/** The text of each `--` comment. */
export function lineCommentsIn(tokens: Iterable<Token>): string[] {
  const comments: string[] = [];
  for (const { kind, text } of tokens) {
    if (kind === 'comment' && text.startsWith('--')) comments.push(text.slice(2).trim());
  }
  return comments;
}
