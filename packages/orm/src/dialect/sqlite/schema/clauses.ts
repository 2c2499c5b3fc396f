import { type Token, tokens, unquoted } from '../syntax/sql-text.js';

/** A token, or a pair of brackets with all that is between them. */
interface Item {
  readonly kind: Token['kind'] | 'group';
  readonly text: string;
  readonly start: number;
}

/** Reads SQL from left to right, a word or a pair of brackets at a time. It trusts the text, which SQLite has taken. */
export class Clauses {
  /** The comments outside any brackets. */
  readonly comments: string[] = [];
  readonly #sql: string;
  readonly #items: Item[] = [];
  #at = 0;

  constructor(sql: string) {
    this.#sql = sql;
    const opened: number[] = [];
    for (const token of tokens(sql)) {
      if (token.text === '(') opened.push(token.start);
      else if (token.text === ')') {
        const start = opened.pop() ?? 0;
        if (opened.length === 0)
          this.#items.push({ kind: 'group', text: sql.slice(start, token.start + 1), start });
      } else if (opened.length === 0 && token.kind === 'comment') this.comments.push(token.text);
      else if (opened.length === 0 && token.kind !== 'space') this.#items.push(token);
    }
  }

  /** The parts of a list between its commas. */
  static split(list: string): string[] {
    const commas = new Clauses(list).#items.filter(({ text }) => text === ',').map(({ start }) => start);
    return [-1, ...commas].map((comma, at) => list.slice(comma + 1, commas[at]));
  }

  get done(): boolean {
    return this.#at >= this.#items.length;
  }

  get atGroup(): boolean {
    return this.#items[this.#at]?.kind === 'group';
  }

  /** Whether these bare words come next. */
  sees(...words: string[]): boolean {
    return words.every((word, ahead) => this.#items[this.#at + ahead]?.text.toLowerCase() === word);
  }

  /** Passes these bare words, if they come next. */
  take(...words: string[]): boolean {
    const isThere = this.sees(...words);
    if (isThere) this.#at += words.length;
    return isThere;
  }

  /** The next item as it is written. */
  next(): string {
    return this.#items[this.#at++]?.text ?? '';
  }

  name(): string {
    return unquoted(this.next());
  }

  /** What is inside the next brackets. */
  group(): string {
    return this.next().slice(1, -1).trim();
  }

  /** The text up to the first of some words, or else to the end. */
  until(...words: string[]): string {
    const first = this.#at;
    while (!this.done && !words.some((word) => this.sees(word))) this.#at++;
    const last = this.#items[this.#at - 1];
    return last && this.#at > first
      ? this.#sql.slice(this.#items[first]?.start, last.start + last.text.length)
      : '';
  }
}
