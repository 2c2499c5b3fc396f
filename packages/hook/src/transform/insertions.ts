// The transform. It only inserts text, and never a line break or an import, so lines stay where they were:
//
//   class B extends A {}   becomes   class B extends A {};(record B's source);(report B);
//
// The inserted code meets the rules package at three globals, which its `class-source.ts` describes.
import type { Class, Node } from 'oxc-parser';
import { describeClass } from './describe-class.js';
import { type Parser, type Path, SourceFile } from './source-file.js';
import { callAround, calledName, compiledDecorators, headLines, ignoredLines } from './surroundings.js';

export type Insertion = readonly [offset: number, text: string];

export interface TransformOptions {
  /** Describes classes that extend nothing too, so that each finding of `modelsmith check` has its line. */
  readonly everyClass?: boolean;
  /** Says that no compiler will follow, so that the inserted code must be JavaScript whatever the file's name. */
  readonly isCompiled?: boolean;
}

const SCRIPT = /(?<!\.d)\.([cm]?[jt]s|[jt]sx)$/;
/** Compilers drop comments, so a file is known by the inserted code itself. */
const TRANSFORMED = /globalThis(?: as any\))?\.__modelsmithClasses/;

export function isScript(file: string): boolean {
  return SCRIPT.test(file);
}

/** A quick look at the text, which spares most files the parser. */
export function mayChange(text: string, { everyClass }: TransformOptions = {}): boolean {
  const hasSubclass = text.includes('class') && (everyClass || text.includes('extends'));
  return (hasSubclass || text.includes('requireHook')) && !TRANSFORMED.test(text);
}

/** What to insert into a file, in order. One that does not parse gets nothing, and its compiler says why. */
export function findInsertions(
  parser: Parser,
  text: string,
  name: string,
  options: TransformOptions = {},
): Insertion[] {
  const file = mayChange(text, options) ? SourceFile.parse(parser, text, name) : undefined;
  if (!file) return [];
  const writer = new Writer(file, name, options);
  const insertions: Insertion[] = [];
  let requiresHook = false;
  file.walk((path) => {
    const { node } = path;
    if ('declare' in node && node.declare) return false;
    requiresHook ||= node.type === 'Identifier' && node.name === 'requireHook';
    if (node.type === 'ClassDeclaration' || node.type === 'ClassExpression') {
      if (node.superClass || options.everyClass) insertions.push(...writer.forClass({ ...path, node }));
    }
    return true;
  });
  if (requiresHook) insertions.unshift(writer.forRequireHook());
  return insertions.sort(([a], [b]) => a - b);
}

export function applyInsertions(text: string, insertions: readonly Insertion[]): string {
  const parts = insertions.map(
    ([offset, inserted], at) => text.slice(insertions[at - 1]?.[0] ?? 0, offset) + inserted,
  );
  return parts.join('') + text.slice(insertions.at(-1)?.[0] ?? 0);
}

/** Writes the inserted code of one file. In TypeScript it also passes the type checker. */
class Writer {
  readonly #global: string;
  readonly #any: string;
  readonly #ignored: readonly number[];

  constructor(
    private readonly file: SourceFile,
    private readonly name: string,
    { isCompiled }: TransformOptions,
  ) {
    const hasTypes = file.isTypeScript && !isCompiled;
    this.#global = hasTypes ? '(globalThis as any)' : 'globalThis';
    this.#any = hasTypes ? ':any' : '';
    this.#ignored = ignoredLines(file);
  }

  /** A bundle has no loader to tell `requireHook` that the hook is on, so the file that asks says it. */
  forRequireHook(): Insertion {
    const first = this.file.program.body.find(
      (statement) => !('directive' in statement && statement.directive),
    ) as Node;
    const declared = (('declaration' in first && first.declaration) || first) as Partial<Class>;
    return [
      Math.min(first.start, declared.decorators?.[0]?.start ?? first.start),
      `;${this.#global}.__modelsmithHook=true;`,
    ];
  }

  forClass(path: Path<Class>): Insertion[] {
    const { node } = path;
    const call = callAround(this.file, path);
    if (call === 'check') return [];
    const [first, last] = headLines(this.file, path);
    const isIgnored = this.#ignored.some((line) => line >= first && line <= last);
    const extendsEnforced = !!node.superClass && calledName(this.file, node.superClass) === 'enforced';
    const source = {
      ...describeClass(this.file, path),
      file: this.name,
      ...(extendsEnforced && { extendsEnforced }),
    };

    if (isIgnored)
      return [this.#whenBuilt(node, (Class) => this.#record(Class, { ...source, status: 'ignored' }))];
    if (call || !node.superClass)
      return [this.#whenBuilt(node, (Class) => this.#record(Class, { ...source, status: 'argument' }))];
    const report = (Class: string): string => `${this.#record(Class, source)}${this.#report(Class)}`;
    const compiled = compiledDecorators(this.file, path);
    if (node.decorators.length === 0 && !compiled) return [this.#whenBuilt(node, report)];
    return [
      this.#whenBuilt(node, (Class) => this.#record(Class, { ...source, status: 'decorating' })),
      compiled ? [compiled.statement.end, `;${report(compiled.name)}`] : this.#whenDecorated(node, report),
    ];
  }

  /** Runs code once the class exists, and before its decorators. Wrapping an expression would lose its name. */
  #whenBuilt(node: Class, code: (Class: string) => string): Insertion {
    const innermost = node.decorators.at(-1);
    if (innermost) return [innermost.end, ` @((...a${this.#any})=>{${code('a[0]')}}) `];
    if (node.type === 'ClassDeclaration' && node.id) return [node.end, `;${code(node.id.name)}`];
    return [node.end - 1, `;static{${code('this')}}`];
  }

  /** A standard decorator runs before the static fields are set, and its initializers after. */
  #whenDecorated(node: Class, code: (Class: string) => string): Insertion {
    if (node.type === 'ClassDeclaration' && node.id) return [node.end, `;${code(node.id.name)}`];
    const self = this.#any && `this${this.#any}`;
    const body = `const f=function(${self}){${code('this')}};a[1]?a[1].addInitializer(f):f.call(a[0])`;
    return [(node.decorators[0] as Node).start, `@((...a${this.#any})=>{${body}}) `];
  }

  #record(Class: string, source: object): string {
    // JSON leaves these two as they are, but they end a line of JavaScript.
    const literal = JSON.stringify(source).replace(
      /[\u2028\u2029]/g,
      (mark) => `\\u${mark.charCodeAt(0).toString(16)}`,
    );
    return `(${this.#global}.__modelsmithClasses??=new ${this.#global}.WeakMap()).set(${Class},${literal});`;
  }

  #report(Class: string): string {
    return `${this.#global}.__modelsmithDefined?.(${Class});`;
  }
}
