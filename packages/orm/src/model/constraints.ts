import { type Draft, internal, suggestName } from '@modelsmith/core';
import { is, SQL } from 'drizzle-orm';
import { type Deferrable, deferrableFaults } from './deferrable.js';
import { identifierFault } from './naming.js';

interface ConstraintOptions {
  readonly name?: string;
  readonly where?: string | SQL;
  readonly unique?: boolean;
  readonly using?: string;
  readonly nullsNotDistinct?: boolean;
  readonly include?: readonly string[];
  readonly deferrable?: Deferrable;
  readonly storage?: string;
  readonly search?: string;
  readonly validated?: boolean;
}

/** A field's name, with a minus sign to descend, or else an expression or a fragment. */
export type Part = string | object;

const OPTIONS = {
  unique: ['name', 'where', 'nullsNotDistinct', 'include', 'deferrable'],
  index: ['name', 'where', 'unique', 'using', 'nullsNotDistinct', 'include', 'storage', 'search'],
  check: ['name', 'where', 'validated'],
};

/** A declared constraint or index. A check keeps its condition in `where`. */
export class DeclaredConstraint {
  constructor(
    readonly kind: keyof typeof OPTIONS,
    readonly parts: readonly Part[],
    readonly options: ConstraintOptions,
    /** Whether it came from a parent, so that its name needs the table's to be distinct. */
    readonly inherited: boolean = false,
  ) {}

  /** The field of each part, and undefined for an expression. */
  get fields(): (string | undefined)[] {
    return this.parts.map((part) => (typeof part === 'string' ? fieldIn(part) : undefined));
  }
}

function overFields(kind: 'unique' | 'index'): (...args: (Part | ConstraintOptions)[]) => DeclaredConstraint {
  return (...args) => {
    const last = args.at(-1);
    const hasOptions = internal.isPlainObject(last);
    return new DeclaredConstraint(kind, hasOptions ? args.slice(0, -1) : args, hasOptions ? { ...last } : {});
  };
}

export const unique = overFields('unique');
export const index = overFields('index');

export function check(
  name: string,
  where: string | SQL,
  options?: { readonly validated?: boolean },
): DeclaredConstraint {
  return new DeclaredConstraint('check', [], { ...options, name, where });
}

/** The field that a part names, without its minus sign. */
export function fieldIn(part: string): string {
  return part.replace(/^-/, '');
}

/** Whether only an index can hold it, since a unique constraint takes nothing but plain columns. */
export function needsIndex({ parts, options }: DeclaredConstraint): boolean {
  return (
    options.where !== undefined || parts.some((part) => typeof part !== 'string' || part.startsWith('-'))
  );
}

/** For each declared constraint, the inherited ones of its name. Its descendants do not get those either. */
const replacements = new WeakMap<DeclaredConstraint, readonly DeclaredConstraint[]>();

/** Checks a draft's constraints, and rebuilds the sound ones for its own table. */
export function prepareConstraints(draft: Draft, fieldOf: (name: string) => string): DeclaredConstraint[] {
  const own: unknown[] = [draft.own.constraints ?? []].flat();
  const given = draft.settings.constraints as unknown[];
  const all = given.filter((constraint) => constraint instanceof DeclaredConstraint);
  if (all.length < given.length)
    draft.fault("'constraints' takes what unique(), index() and check() return.");
  for (const mine of all.filter((one) => own.includes(one) && one.options.name !== undefined)) {
    const namesakes = all.filter((one) => !own.includes(one) && one.options.name === mine.options.name);
    replacements.set(mine, [...(replacements.get(mine) ?? []), ...namesakes]);
  }
  const replaced = all.flatMap((constraint) => replacements.get(constraint) ?? []);

  return all.flatMap((constraint) => {
    const inherited = !own.includes(constraint);
    if (inherited && replaced.includes(constraint)) return [];
    const { kind, parts, options } = constraint;
    const resolved = parts.map((part) =>
      typeof part === 'string' ? part.replace(/(?<=^-?)[^-].*/s, fieldOf) : part,
    );
    const include = Array.isArray(options.include) && { include: options.include.map(fieldOf) };
    const rebuilt = new DeclaredConstraint(kind, resolved, { ...options, ...include }, inherited);
    const shown = parts.map((part) => (isExpression(part) ? '…' : part));
    const label = `${kind}(${kind === 'check' ? options.name : shown.join(', ')})`;
    const faults = constraintFaults(rebuilt, draft);
    for (const fault of faults) draft.fault(`DeclaredConstraint ${label} ${fault}`);
    return faults.length > 0 ? [] : rebuilt;
  });
}

function isExpression(part: unknown): part is object {
  return typeof part === 'object' && part !== null && !Array.isArray(part) && !internal.isPlainObject(part);
}

function constraintFaults(constraint: DeclaredConstraint, draft: Draft): string[] {
  const { kind, parts, options } = constraint;
  const { include = [] } = options;
  const named = parts.flatMap((part) =>
    isExpression(part) ? [] : [typeof part === 'string' ? fieldIn(part) : String(part)],
  );
  const fields = [...named, ...(Array.isArray(include) ? include : [])];
  const faults = Object.keys(options)
    .filter((option) => !OPTIONS[kind].includes(option))
    .map((option) => `has no option '${option}'. ${suggestName(option, OPTIONS[kind])}`);
  if (kind !== 'check' && parts.length === 0) faults.push('needs at least one field.');
  if (new Set(named).size < named.length) faults.push('names a field twice. Name each once.');
  // An abstract model may constrain a field that its children declare.
  for (const name of draft.abstract ? [] : fields.filter((field) => !(field in draft.fields))) {
    faults.push(
      `names '${name}', which is not a field. ${suggestName(String(name), Object.keys(draft.fields))}`,
    );
  }
  const nameFault = (kind === 'check' || options.name !== undefined) && identifierFault(options.name);
  if (nameFault) faults.push(`has a wrong name: ${nameFault}`);
  const { where, using } = options;
  if ((kind === 'check' || where !== undefined) && typeof where !== 'string' && !is(where, SQL)) {
    faults.push('needs its condition as SQL text or a sql`…` fragment.');
  }
  if (using !== undefined && !/^[a-z_]\w*$/.test(using))
    faults.push("needs 'using' to be a method, such as 'gin'.");
  if (kind === 'unique' && where !== undefined && options.nullsNotDistinct)
    faults.push("cannot have both 'where' and 'nullsNotDistinct'. Use index() with unique: true.");
  if (options.search !== undefined) {
    if (!/^[a-z_][a-z\d_]{0,62}$/.test(options.search))
      faults.push("needs 'search' to be a language in lower case, such as 'english'.");
    if (options.unique || parts.some((part) => typeof part !== 'string' || part.startsWith('-'))) {
      faults.push("with 'search' takes plain fields, and cannot be unique.");
    }
  }
  if (!Array.isArray(include)) faults.push("needs 'include' to list fields.");
  if (options.deferrable && needsIndex(constraint))
    faults.push("can be 'deferrable' only on plain fields, with no 'where'.");
  return [...faults, ...deferrableFaults(options.deferrable)];
}
