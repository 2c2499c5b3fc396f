import { describeConstraint } from '../../dialect/change.js';
import { type Constraint, type IndexPart, labelOf, partsOf, sameName } from '../../dialect/table-shape.js';
import { difference, type SameSql } from './same-sql.js';

/** Constraints are paired by name, and those that are left over by what they do. */
export async function constraintDrift(
  table: string,
  declared: readonly Constraint[],
  live: readonly Constraint[],
  isSame: SameSql,
): Promise<string[]> {
  const lines: string[] = [];
  const unpaired = new Set(live.filter((found) => !declared.some((one) => sameName(one, found))));
  for (const constraint of declared) {
    const subject = `${describeConstraint(constraint)} of ${table}`;
    const namesake = live.find((found) => sameName(found, constraint));
    if (namesake) {
      lines.push(...(await compare(subject, constraint, namesake, isSame)));
      continue;
    }
    const twin = (await findTwin(constraint, unpaired, isSame)) ?? findUnnamed(constraint, unpaired);
    if (twin === undefined) lines.push(`${subject}: the database lacks it`);
    else {
      unpaired.delete(twin);
      if (twin.name === '') lines.push(...(await compare(subject, constraint, twin, isSame)));
      else lines.push(`${subject}: its name is ${twin.name} in the database`);
    }
  }
  for (const found of unpaired) {
    const name = found.name || `(${found.columns.join(', ')})`;
    lines.push(`${describeConstraint({ ...found, name })} of ${table}: the model lacks it`);
  }
  return lines;
}

/** Some databases do not name their keys, which are then known by their columns. */
function findUnnamed(
  { kind, columns }: Constraint,
  candidates: Iterable<Constraint>,
): Constraint | undefined {
  return [...candidates].find(
    (found) => found.name === '' && found.kind === kind && String(found.columns) === String(columns),
  );
}

async function findTwin(
  constraint: Constraint,
  candidates: Iterable<Constraint>,
  isSame: SameSql,
): Promise<Constraint | undefined> {
  for (const found of candidates)
    if ((await compare('', constraint, found, isSame)).length === 0) return found;
  return undefined;
}

async function compare(
  subject: string,
  declared: Constraint,
  found: Constraint,
  isSame: SameSql,
): Promise<string[]> {
  if (declared.kind !== found.kind)
    return [`${subject}: the database has ${describeConstraint(found)} in its place`];
  const [wanted, has] = [traitsOf(declared), traitsOf(found)];
  const lines: string[] = [];
  for (const trait of Object.keys(wanted)) {
    if (!(await isAlike(trait, wanted[trait], has[trait], isSame)))
      lines.push(difference(subject, trait, has[trait], wanted[trait]));
  }
  return lines;
}

type Trait = string | readonly string[] | undefined;

async function isAlike(trait: string, declared: Trait, found: Trait, isSame: SameSql): Promise<boolean> {
  if (JSON.stringify(declared) === JSON.stringify(found)) return true;
  if (declared === undefined || found === undefined) return false;
  if (trait === 'condition')
    return isSame({ kind: 'expression', declared: String(declared), found: String(found) });
  if (trait !== 'list of parts' || declared.length !== found.length) return false;
  for (const [at, part] of [...declared].entries()) {
    if (!(await isSame({ kind: 'indexPart', declared: part, found: found[at] ?? '' }))) return false;
  }
  return true;
}

/** All that defines a constraint, under the words that a line of drift uses. */
function traitsOf(constraint: Constraint): Record<string, Trait> {
  const columns = { 'list of columns': constraint.columns };
  switch (constraint.kind) {
    case 'primaryKey':
      return columns;
    case 'unique':
      return {
        ...columns,
        'rule for NULL': nullRule(constraint),
        INCLUDE: constraint.include,
        deferral: constraint.deferrable,
      };
    case 'check':
      return { condition: constraint.sql, state: constraint.notValid ? 'not validated' : 'validated' };
    case 'index':
      return {
        'list of parts': partsOf(constraint).map(partSql),
        kind: constraint.unique ? 'unique' : 'not unique',
        method: constraint.using ?? 'btree',
        condition: constraint.where,
        INCLUDE: constraint.include,
        'rule for NULL': nullRule(constraint),
        storage: constraint.storage?.replace(/[\s']/g, '').toLowerCase(),
      };
    case 'foreignKey':
      return {
        ...columns,
        target: `${labelOf(constraint.target)} (${constraint.targetColumns.join(', ')})`,
        'ON DELETE': `${constraint.onDelete}${constraint.clears ? ` (${constraint.clears.join(', ')})` : ''}`,
        'ON UPDATE': constraint.onUpdate ?? 'no action',
        deferral: constraint.deferrable,
        MATCH: constraint.matchFull ? 'full' : 'simple',
        state: constraint.notValid ? 'not validated' : 'validated',
      };
  }
}

function nullRule({ nullsNotDistinct }: { readonly nullsNotDistinct?: boolean | undefined }): string {
  return nullsNotDistinct ? 'not distinct' : 'distinct';
}

function partSql(part: IndexPart): string {
  return 'sql' in part ? part.sql : `"${part.column.replaceAll('"', '""')}"${part.descending ? ' DESC' : ''}`;
}
