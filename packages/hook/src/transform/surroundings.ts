// What the code around a class says about when it is complete, and about who is to check it.
import type { Class, Node } from 'oxc-parser';
import { identifierName, operandsOf } from './describe-class.js';
import { above, type Path, type SourceFile, variablesIn, withoutTypes } from './source-file.js';

const CHECKS = [
  'checkClass',
  'assertClass',
  'checkModule',
  'checkDefinition',
  'assertDefinition',
  'testRule',
];
/** These take their options in one call, and the class in a second. */
const DECORATORS = ['enforce', 'metaclass'];

/** Who has a say over a class that is written inside their call. */
export function callAround(file: SourceFile, path: Path): 'check' | 'decorator' | undefined {
  for (const { node } of above(path)) {
    // The call never sees what a method of its class defines later.
    if (node.type === 'ClassBody') break;
    if (node.type !== 'CallExpression') continue;
    if (CHECKS.includes(calledName(file, node))) return 'check';
    const isArgument = operandsOf(node).includes(path.node);
    if (isArgument && DECORATORS.includes(calledName(file, resolved(node.callee, path)))) return 'decorator';
  }
  return undefined;
}

/** What a variable that is in scope was set to, as in `const strict = enforce(rules)`. Else the expression. */
function resolved(expression: Node, from: Path): Node {
  const name = identifierName(expression);
  const variables = name ? [...above(from)].flatMap(({ node }) => variablesIn(node)) : [];
  return variables.find(({ id }) => identifierName(id) === name)?.init ?? expression;
}

/** The exported name of the function that a node calls, as in `f()`, `rules.f()` and `(0, rules.f)()`. */
export function calledName(file: SourceFile, call: Node): string {
  const node = withoutTypes(call);
  if (node.type !== 'CallExpression') return '';
  const callee = withoutTypes(
    node.callee.type === 'SequenceExpression' ? (node.callee.expressions.at(-1) as Node) : node.callee,
  );
  if (callee.type === 'MemberExpression') return identifierName(callee.property) ?? '';
  const local = identifierName(callee) ?? '';
  const imported = file.program.body
    .flatMap((statement) => (statement.type === 'ImportDeclaration' ? statement.specifiers : []))
    .find((specifier) => specifier.local.name === local);
  return (imported?.type === 'ImportSpecifier' && identifierName(imported.imported)) || local;
}

/** The lines that `// modelsmith-ignore` is about: its own if code comes first, or else the next with code. */
export function ignoredLines(file: SourceFile): number[] {
  return file.comments.flatMap((comment, at) => {
    if (!/^[\s*]*modelsmith-ignore(?![\w-])/.test(comment.value)) return [];
    const before = file.text.slice(file.text.lastIndexOf('\n', comment.start) + 1, comment.start);
    if (before.trim() !== '') return file.lineAt(comment.start);
    let { end } = comment;
    for (const next of file.comments.slice(at + 1))
      if (file.text.slice(end, next.start).trim() === '') end = next.end;
    return file.lineAt(end + file.text.slice(end).search(/\S|$/));
  });
}

/** The lines from `export`, `const` or the first decorator to the brace that opens the class. */
export function headLines(file: SourceFile, path: Path<Class>): [number, number] {
  const { node, parent } = path;
  const isHeld = parent && /^(VariableDeclarator|Export)/.test(parent.node.type);
  const start = Math.min(
    node.start,
    node.decorators[0]?.start ?? node.start,
    isHeld ? parent.node.start : node.start,
  );
  return [file.lineAt(start), file.lineAt(node.body.start)];
}

/** Compiled experimental decorators apply in a later statement: `B = __decorate([enforce(…)], B)`. */
export function compiledDecorators(
  file: SourceFile,
  path: Path<Class>,
): { statement: Node; name: string } | undefined {
  if (!/decorate/i.test(file.text)) return undefined;
  const outer = [...above(path)].map(({ node }) => node);
  const holder = outer.find((node) => node.type !== 'AssignmentExpression');
  const name = holder?.type === 'VariableDeclarator' ? identifierName(holder.id) : path.node.id?.name;
  const block = outer.find((node) => node.type === 'Program' || node.type === 'BlockStatement');
  const statement = block?.body.find((next) => {
    if (next.start < path.node.end || next.type !== 'ExpressionStatement') return false;
    let value: Node = next.expression;
    while (value.type === 'AssignmentExpression') value = value.right;
    if (value === next.expression || value.type !== 'CallExpression') return false;
    return /decorate/i.test(file.textOf(value.callee)) && identifierName(value.arguments[1]) === name;
  });
  return name && statement ? { statement, name } : undefined;
}
