// Names, labels and comments come from the database, so nothing reaches the module unescaped.

const UNSAFE = /[\p{Cc}\p{Zl}\p{Zp}\u202a-\u202e\u2066-\u2069]/gu;

export function stringLiteral(text: string): string {
  const escaped = text
    .replace(/['\\]/g, '\\$&')
    .replace(UNSAFE, (sign) => `\\u${sign.charCodeAt(0).toString(16).padStart(4, '0')}`);
  return `'${escaped}'`;
}

export function sqlLiteral(text: string): string {
  const plain = !/[`\\]|\$\{/.test(text) && text.search(UNSAFE) < 0;
  return plain ? `sql\`${text}\`` : `sql.raw(${stringLiteral(text)})`;
}

/** One line. A leading @ would make it an order to the compiler. */
export function comment(text: string): string {
  return `// ${text
    .replace(UNSAFE, ' ')
    .replace(/\s+/g, ' ')
    .trim()
    .replace(/^[/ ]*@/, '(at)')}`;
}

/** Source text that stands among data. Only this program makes one, from text that it has escaped. */
export class Code {
  constructor(readonly text: string) {}
}

/** Plain data. What is undefined is left out, and Code that is a spread stands without its key. */
export type Properties = Readonly<Record<string, unknown>>;

export function dataLiteral(value: unknown): string {
  if (value instanceof Code) return value.text;
  if (typeof value === 'string') return stringLiteral(value);
  if (Array.isArray(value)) return `[${value.map(dataLiteral).join(', ')}]`;
  if (typeof value !== 'object' || value === null) return String(value);
  const entries = Object.entries(value).flatMap(([key, item]) => {
    if (item instanceof Code && item.text.startsWith('...')) return item.text;
    return item === undefined ? [] : `${key}: ${dataLiteral(item)}`;
  });
  return `{ ${entries.join(', ')} }`;
}

/** A call whose last argument is an object, unless that would be empty. The other arguments are source text. */
export function call(callee: string, args: readonly string[], options: Properties = {}): string {
  const isEmpty = Object.values(options).every((value) => value === undefined);
  return `${callee}(${[...args, ...(isEmpty ? [] : [dataLiteral(options)])].join(', ')})`;
}

export function indent(lines: readonly string[]): string[] {
  return lines.map((line) => `  ${line}`);
}
