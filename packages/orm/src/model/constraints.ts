import { type Draft, suggestName } from '@modelsmith/core';
import { is, SQL } from 'drizzle-orm';
import { identifierFault } from './naming.js';

interface ConstraintOptions {
  readonly name?: string;
  readonly where?: string | SQL;
  readonly unique?: boolean;
  readonly using?: string;
  readonly nullsNotDistinct?: boolean;
}

const OPTIONS = {
  unique: ['name', 'where', 'nullsNotDistinct'],
  index: ['name', 'where', 'unique', 'using'],
  check: ['name', 'where'],
};

/** A declared constraint or index. A check keeps its condition in `where`. */
export class Constraint {
  constructor(
    readonly kind: keyof typeof OPTIONS,
    readonly fields: readonly string[],
    readonly options: ConstraintOptions,
    /** Whether it came from a parent, so that its name needs the table's to be distinct. */
    readonly inherited: boolean = false,
  ) {}
}

function overFields(kind: 'unique' | 'index'): (...args: (string | ConstraintOptions)[]) => Constraint {
  return (...args) => {
    const last = args.at(-1);
    const hasOptions = typeof last === 'object' && last !== null && !Array.isArray(last);
    return new Constraint(
      kind,
      (hasOptions ? args.slice(0, -1) : args) as string[],
      hasOptions ? { ...last } : {},
    );
  };
}

export const unique = overFields('unique');
export const index = overFields('index');

export function check(name: string, where: string | SQL): Constraint {
  return new Constraint('check', [], { name, where });
}

/** For each declared constraint, the inherited ones of its name. Its descendants do not get those either. */
const replacements = new WeakMap<Constraint, readonly Constraint[]>();

/** Checks a draft's constraints, and rebuilds the sound ones for its own table. */
export function prepareConstraints(draft: Draft, fieldOf: (name: string) => string): Constraint[] {
  const own: unknown[] = [draft.own.constraints ?? []].flat();
  const given = draft.settings.constraints as unknown[];
  const all = given.filter((constraint) => constraint instanceof Constraint);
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
    const { kind, fields, options } = constraint;
    const rebuilt = new Constraint(kind, fields.map(fieldOf), options, inherited);
    const label = `${kind}(${kind === 'check' ? options.name : fields.join(', ')})`;
    const faults = constraintFaults(rebuilt, draft);
    for (const fault of faults) draft.fault(`Constraint ${label} ${fault}`);
    return faults.length > 0 ? [] : rebuilt;
  });
}

function constraintFaults({ kind, fields, options }: Constraint, draft: Draft): string[] {
  const faults = Object.keys(options)
    .filter((option) => !OPTIONS[kind].includes(option))
    .map((option) => `has no option '${option}'. ${suggestName(option, OPTIONS[kind])}`);
  if (kind !== 'check' && fields.length === 0) faults.push('needs at least one field.');
  if (new Set(fields).size < fields.length) faults.push('names a field twice. Name each once.');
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
  if (where !== undefined && options.nullsNotDistinct)
    faults.push("cannot have both 'where' and 'nullsNotDistinct'.");
  return faults;
}
