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

/** Each value is source text. Those that are undefined or false are left out. */
export type Properties = Readonly<Record<string, string | undefined | false>>;

/** A call whose last argument is an object, unless that would be empty. */
export function call(callee: string, args: readonly string[], options: Properties = {}): string {
  const entries = Object.entries(options).flatMap(([key, value]) => (value ? `${key}: ${value}` : []));
  return `${callee}(${[...args, ...(entries.length > 0 ? [`{ ${entries.join(', ')} }`] : [])].join(', ')})`;
}

export function listLiteral(texts: readonly string[]): string {
  return `[${texts.map(stringLiteral).join(', ')}]`;
}

export function indent(lines: readonly string[]): string[] {
  return lines.map((line) => `  ${line}`);
}
