import type { Class, ClassElement, Node } from 'oxc-parser';
import { above, type Path, type SourceFile, variablesIn, withoutTypes } from './source-file.js';

/** What the rules package calls a `HookedClass`, less the file's name. */
export interface Description {
  readonly name: string;
  readonly line: number;
  readonly abstract: boolean;
  readonly members: readonly Member[];
  readonly hasFields?: true;
}

interface Member {
  readonly name: string;
  readonly kind: 'method' | 'accessor' | 'field';
  readonly static: boolean;
  readonly line: number;
}

/** A member that may have no name to report, being `#private` or computed. */
type Declared = Omit<Member, 'name'> & { readonly name: string | undefined; readonly isOnInstance: boolean };

export function describeClass(file: SourceFile, path: Path<Class>): Description {
  const { node } = path;
  const declared = node.body.body.flatMap((element) => declaredBy(file, element));
  const named = declared.flatMap(({ name, isOnInstance: _, ...rest }) =>
    name === undefined ? [] : { name, ...rest },
  );
  // A getter and a setter are one member.
  const members = named.filter(
    (member, at) =>
      at === named.findIndex((other) => other.name === member.name && other.static === member.static),
  );
  return {
    name: node.id?.name ?? assignedName(path) ?? '',
    line: file.lineAt((node.id ?? node.superClass ?? node.body).start),
    // A root class is described only for `modelsmith check`, which must not pass what the program will refuse.
    abstract: !!node.superClass && (node.abstract === true || isMixin(file, path)),
    members,
    ...(declared.some(({ isOnInstance }) => isOnInstance) && { hasFields: true }),
  };
}

/** Abstract members, `declare` fields and overload signatures do not exist at run time. */
function declaredBy(file: SourceFile, element: ClassElement): Declared[] {
  if (element.type === 'StaticBlock' || element.type === 'TSIndexSignature') return [];
  if (element.type.startsWith('TSAbstract') || ('declare' in element && element.declare)) return [];
  const place = { name: keyName(element), static: element.static, line: file.lineAt(element.key.start) };
  if (!('kind' in element)) {
    return [
      {
        ...place,
        kind: element.type === 'AccessorProperty' ? 'accessor' : 'field',
        isOnInstance: !element.static,
      },
    ];
  }
  if (!element.value.body) return [];
  if (element.kind !== 'constructor') {
    const isOnInstance = !element.static && element.key.type === 'PrivateIdentifier';
    return [{ ...place, kind: element.kind === 'method' ? 'method' : 'accessor', isOnInstance }];
  }
  return element.value.params.flatMap((parameter) => {
    if (parameter.type !== 'TSParameterProperty') return [];
    const { parameter: binding } = parameter;
    const name = identifierName(binding.type === 'AssignmentPattern' ? binding.left : binding);
    return { name, kind: 'field', static: false, line: file.lineAt(binding.start), isOnInstance: true };
  });
}

function keyName({ key, computed }: { key: Node; computed: boolean }): string | undefined {
  if (key.type === 'Literal') return String(key.value);
  return computed ? undefined : identifierName(key);
}

export function identifierName(node: Node | null | undefined): string | undefined {
  return node?.type === 'Identifier' ? node.name : undefined;
}

/** The name that an anonymous class gets from the variable or the property that it is given to. */
function assignedName(path: Path): string | undefined {
  const holder = [...above(path)].find(({ node }) => withoutTypes(node) === node)?.node;
  if (holder?.type === 'VariableDeclarator') return identifierName(holder.id);
  if (holder?.type === 'AssignmentExpression') return identifierName(holder.left);
  // A property's name is seldom meant as the class's, as in `{ class: class extends Base {} }`.
  return undefined;
}

/** A mixin is a function that takes a class, and returns a class that extends it. */
function isMixin(file: SourceFile, path: Path<Class>): boolean {
  const outer = [...above(path)].map(({ node }) => node);
  const depth = outer.findIndex((node) => 'params' in node && 'body' in node);
  const mixin = outer[depth];
  if (!mixin || !('params' in mixin && 'body' in mixin) || !mixin.body || !path.node.superClass) return false;
  const parameters = mixin.params.map((one) =>
    identifierName(one.type === 'AssignmentPattern' ? one.left : one),
  );
  const isGiven = (expression: Node): boolean =>
    classesIn(expression).some((name) => parameters.includes(name));
  // A parameter often goes by a second name, for the sake of a cast: `const Parent = Base as Constructor`.
  for (const { id, init } of variablesIn(mixin.body))
    if (init && isGiven(init)) parameters.push(identifierName(id));
  if (!isGiven(path.node.superClass)) return false;

  const results: Node[] = mixin.body.type === 'BlockStatement' ? [] : [mixin.body];
  file.walk(({ node }) => {
    if (node.type === 'ReturnStatement' && node.argument) results.push(node.argument);
    return !('params' in node);
  }, mixin.body);
  const names = [path.node.id?.name, assignedName(path)];
  return results
    .flatMap(operandsOf)
    .some((result) => result === path.node || (result.type === 'Identifier' && names.includes(result.name)));
}

function classesIn(expression: Node): string[] {
  return operandsOf(expression).flatMap((operand) => identifierName(operand) ?? []);
}

/** What an expression may be made from: `Base` in `Tagged(Base as Class)` and in `Base ?? Object`. */
export function operandsOf(expression: Node): Node[] {
  const node = withoutTypes(expression);
  if (node.type === 'CallExpression') return node.arguments.flatMap(operandsOf);
  if (node.type === 'LogicalExpression') return [node.left, node.right].flatMap(operandsOf);
  if (node.type === 'ConditionalExpression') return [node.consequent, node.alternate].flatMap(operandsOf);
  return [node];
}
