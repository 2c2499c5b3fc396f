import { writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import type TypeScript from 'typescript-5';
import { library } from './compiler.js';

const ts: typeof TypeScript = createRequire(import.meta.url)('typescript-5');

/** Opens a file in which every `PublicFunction` can be called. */
export const PREAMBLE = `import * as orm from 'modelsmith';
import * as core from 'modelsmith/core';
import * as rules from 'modelsmith/rules';
import { type Author, Book, db, type Tag } from './library.js';
declare const book: Book, author: Author, tag: Tag;
`;

/** One value of each kind that has methods. */
const RECEIVERS = [
  'orm',
  'core',
  'rules',
  'rules.rules',
  'orm.field',
  'db',
  'Book',
  'Book.objects',
  'Book.signals.postSave',
  'book',
  'book.author',
  'book.tags',
  'author.profile',
  "orm.when({ year: 1 }, 'a')",
  "orm.sum('year')",
  'core.registry()',
  "new (core.defineModel('Note', {}))()",
];

export interface PublicFunction {
  /** What stands before the arguments of a call, such as `Book.objects.filter`. */
  readonly callee: string;
  /** The most that an overload has. A rest parameter counts as two. */
  readonly parameters: number;
  /** The text of each `@example`, over all its overloads. */
  readonly examples: readonly string[];
}

const isOurs = (symbol: TypeScript.Symbol) =>
  symbol.declarations?.some((node) => node.getSourceFile().fileName.includes('/node_modules/modelsmith/'));

function countParameters({ parameters, declaration }: TypeScript.Signature): number {
  return parameters.length + (declaration && ts.hasRestParameter(declaration) ? 1 : 0);
}

/** Asks the compiler for every function and method of ours that a user of that project can call. */
export function publicFunctions(project: string): PublicFunction[] {
  const file = join(project, 'receivers.ts');
  writeFileSync(join(project, 'library.ts'), library['library.ts']);
  writeFileSync(file, PREAMBLE + RECEIVERS.map((receiver) => `${receiver};`).join('\n'));
  const program = ts.createProgram([file], { strict: true, module: ts.ModuleKind.NodeNext, types: [] });
  const checker = program.getTypeChecker();
  const statements = program.getSourceFile(file)?.statements.filter(ts.isExpressionStatement) ?? [];

  const seen = new Set<unknown>();
  return statements.flatMap(({ expression }, index) => {
    const members = checker.getTypeAtLocation(expression).getProperties();
    if (members.length === 0) throw new Error(`${RECEIVERS[index]} has no members`);
    return members.flatMap((member) => {
      const symbol = member.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(member) : member;
      const signatures = checker.getTypeOfSymbol(symbol).getCallSignatures();
      if (!isOurs(symbol) || signatures.length === 0 || seen.has(symbol.declarations?.[0])) return [];
      seen.add(symbol.declarations?.[0]);
      const tags = [symbol.getJsDocTags(checker), ...signatures.map((one) => one.getJsDocTags())].flat();
      const examples = tags.filter(({ name }) => name === 'example');
      return {
        callee: `${RECEIVERS[index]}.${member.name}`,
        parameters: Math.max(...signatures.map(countParameters)),
        examples: [...new Set(examples.map(({ text }) => ts.displayPartsToString(text)))],
      };
    });
  });
}
