import { tokens } from './tokens.js';

/** What may follow an index part's expression: a collation, an operator class with its options, and an order. */
const MODIFIERS = /^(?: collate N)?(?: N(?: P)?)?(?: asc| desc)?(?: nulls (?:first|last))?$/;
const KEYWORDS = ['collate', 'asc', 'desc', 'nulls', 'first', 'last'];
/** Words that end an expression, where a name would be an operator class. */
const OPERATORS = ['isnull', 'notnull', 'not', 'in', 'and', 'or', 'like', 'ilike', 'case'];

export interface SplitPart {
  readonly expression: string;
  /** Empty, or with a space at its start. */
  readonly modifiers: string;
  /** Whether the expression is a column, a call or in parentheses, so that an index takes it as it is. */
  readonly isEnclosed: boolean;
}

/**
 * Cuts the SQL of an index part after its expression.
 *
 *     lower(email) text_pattern_ops desc   →  lower(email)  |  text_pattern_ops desc
 *     a + b desc                           →  a + b         |  desc
 */
export function splitIndexPart(sql: string): SplitPart {
  const items = itemsOf(sql);
  const head = items[0]?.form === 'N' && items[1]?.form === 'P' ? 2 : 1;
  const rest = items.slice(head).map(({ form }) => ` ${form}`);
  if (['N', 'P'].includes(items[0]?.form ?? '') && MODIFIERS.test(rest.join(''))) {
    const end = items[head - 1]?.end;
    return {
      expression: sql.slice(0, end).trim(),
      modifiers: sql.slice(end, items.at(-1)?.end),
      isEnclosed: true,
    };
  }
  const order = /(?:\s+(?:asc|desc))?(?:\s+nulls\s+(?:first|last))?\s*$/i.exec(sql);
  return { expression: sql.slice(0, order?.index), modifiers: order?.[0].trimEnd() ?? '', isEnclosed: false };
}

/** The outermost items, each with its form: N for a name, which may have dots, P for parentheses, or its text. */
function itemsOf(sql: string): { form: string; end: number }[] {
  const items: { form: string; end: number }[] = [];
  let depth = 0;
  let end = 0;
  for (const { kind, text } of tokens(sql)) {
    end += text.length;
    if (text === '(') depth += 1;
    else if (text === ')') depth -= 1;
    if (depth > 0 || kind === 'space' || kind === 'comment') continue;
    const word = text.toLowerCase();
    const first = items.length === 0;
    const isName =
      text.startsWith('"') ||
      (kind === 'word' && !OPERATORS.includes(word) && (first || !KEYWORDS.includes(word)));
    if (isName && items.at(-1)?.form === '.' && items.at(-2)?.form === 'N') items.length -= 2;
    items.push({ form: text === ')' ? 'P' : isName ? 'N' : word, end });
  }
  return items;
}
