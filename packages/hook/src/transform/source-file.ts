import type { Comment, Node, ParserOptions, Program, VariableDeclarator } from 'oxc-parser';

/** The caller loads it, since a start from the cache needs no parser. */
export type Parser = Pick<typeof import('oxc-parser'), 'parseSync' | 'visitorKeys'>;

/** A node, with the way to it from the program. */
export interface Path<Kind extends Node = Node> {
  readonly node: Kind;
  readonly parent: Path | undefined;
}

const LINE_BREAK = /\r\n|[\n\r\u2028\u2029]/g;

/** A parsed file. */
export class SourceFile {
  readonly #parser: Parser;
  readonly #lineStarts: readonly number[];

  private constructor(
    parser: Parser,
    readonly text: string,
    readonly isTypeScript: boolean,
    readonly program: Program,
    readonly comments: readonly Comment[],
  ) {
    this.#parser = parser;
    this.#lineStarts = [0, ...[...text.matchAll(LINE_BREAK)].map((found) => found.index + found[0].length)];
  }

  /** Undefined if the file has a syntax error. */
  static parse(parser: Parser, text: string, name: string): SourceFile | undefined {
    const lang = /\.[cm]?ts$/.test(name) ? 'ts' : name.endsWith('.tsx') ? 'tsx' : 'jsx';
    // Only CommonJS allows a `return` at the top, and only a module an `await`.
    for (const sourceType of ['unambiguous', 'commonjs', 'module'] satisfies ParserOptions['sourceType'][]) {
      const result = parser.parseSync(name, text, { lang, sourceType, preserveParens: false });
      if (result.errors.length === 0)
        return new SourceFile(parser, text, lang !== 'jsx', result.program, result.comments);
    }
    return undefined;
  }

  /** Calls `visit` for each node, parents first, and passes over what is under one for which it gives false. */
  walk(visit: (path: Path) => boolean, root: Node = this.program): void {
    // A long chain of operators would overflow the call stack.
    const stack: Path[] = [{ node: root, parent: undefined }];
    for (let parent = stack.pop(); parent; parent = stack.pop()) {
      if (!visit(parent)) continue;
      for (const key of this.#parser.visitorKeys[parent.node.type] ?? []) {
        const children: Node | (Node | null)[] | null | undefined = Reflect.get(parent.node, key);
        for (const node of Array.isArray(children) ? children : [children])
          if (node) stack.push({ node, parent });
      }
    }
  }

  /** Counts from 1. */
  lineAt(offset: number): number {
    let [low, high] = [0, this.#lineStarts.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((this.#lineStarts[middle] as number) <= offset) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  textOf({ start, end }: Node): string {
    return this.text.slice(start, end);
  }
}

/** The node's parent, its parent and so on. */
export function* above(path: Path): Generator<Path> {
  for (let current = path.parent; current; current = current.parent) yield current;
}

/** The variables that a program or a block declares itself, exported ones too. */
export function variablesIn(block: Node): VariableDeclarator[] {
  if (block.type !== 'Program' && block.type !== 'BlockStatement') return [];
  return block.body.flatMap((statement) => {
    const declaration = statement.type === 'ExportNamedDeclaration' ? statement.declaration : statement;
    return declaration?.type === 'VariableDeclaration' ? declaration.declarations : [];
  });
}

/** Looks through what only TypeScript sees, as in `Base as Constructor`, `Base!` and `Base<T>`. */
export function withoutTypes(node: Node): Node {
  return /^TS(As|Satisfies|NonNull|Instantiation)Expression$|^TSTypeAssertion$/.test(node.type)
    ? withoutTypes(Reflect.get(node, 'expression'))
    : node;
}
