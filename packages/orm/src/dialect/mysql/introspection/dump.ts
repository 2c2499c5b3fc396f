import { MigrationError } from '../../../errors.js';
import { HISTORY_TABLE } from '../../migrations.js';
import { quoteName } from '../../render.js';
import type { SchemaConnection } from '../../schema.js';
import { splitStatements } from '../syntax/statements.js';
import { mentions } from '../syntax/tokens.js';
import { literal } from '../values/literal.js';
import { readCatalog } from './catalog.js';

const PROGRAMS = `
  select routine_type as "kind", routine_name as "name", routine_definition as "body"
  from information_schema.routines where routine_schema = database()
  union all select 'EVENT', event_name, event_definition from information_schema.events where event_schema = database()
  order by 1, 2`;

interface Program {
  readonly kind: string;
  readonly name: string;
  readonly body: string | null;
}

/** The server's own statements. The runner undoes their SETs after the file. */
export async function dumpSchema(db: SchemaConnection): Promise<string[]> {
  const { tables, triggers } = await readCatalog(db);
  const show = async (kind: string, name: string): Promise<{ create: string; mode: string | undefined }> => {
    const [row = {}] = await db.raw<Record<string, string | null>>(`show create ${kind} ${quoteName(name)}`);
    const create = Object.entries(row).find(([key]) => /^(Create |SQL Original)/.test(key))?.[1];
    if (!create)
      throw new MigrationError(`This user may not read the definition of the ${kind.toLowerCase()} ${name}.`);
    return { create: withoutDefiner(create), mode: row.sql_mode ?? undefined };
  };
  const program = async ({ kind, name, body }: Program): Promise<string[]> => {
    const { create, mode = '' } = await show(kind, name);
    // Only between BEGIN and END do semicolons leave a statement whole.
    const isWhole = body === null || splitStatements(create).length === 1;
    return [
      `SET sql_mode = ${literal(mode)}`,
      isWhole ? create : create.replace(body, () => `BEGIN ${body}; END`),
    ];
  };

  const statements = ['SET foreign_key_checks = 0'];
  const stored = tables.filter(({ table, type }) => table !== HISTORY_TABLE && type !== 'VIEW');
  // A table's default may draw on a sequence.
  for (const { table } of stored.toSorted(
    (a, b) => Number(b.type === 'SEQUENCE') - Number(a.type === 'SEQUENCE'),
  )) {
    statements.push((await show('TABLE', table)).create.replace(/(\n\) .*?) AUTO_INCREMENT=\d+/, '$1'));
  }
  statements.push('SET foreign_key_checks = 1');
  const [[ownMode] = []] = await db.query('select @@sql_mode', []);
  const programs = [
    ...(await db.raw<Program>(PROGRAMS)),
    ...triggers.map((one) => ({ ...one, kind: 'TRIGGER' })),
  ];
  for (const one of programs) statements.push(...(await program(one)));
  if (programs.length > 0) statements.push(`SET sql_mode = ${literal(ownMode)}`);

  const views = new Map<string, string>();
  for (const { table } of tables.filter(({ type }) => type === 'VIEW'))
    views.set(table, (await show('VIEW', table)).create);
  return [...statements, ...inOrderOfUse(views)];
}

/** The definer may not exist elsewhere. */
function withoutDefiner(create: string): string {
  return create.replace(/ DEFINER=(?:"[^"]*"|`[^`]*`)(?:@(?:"[^"]*"|`[^`]*`))?/, '');
}

/** Each view after those that it may use. */
function inOrderOfUse(views: Map<string, string>): string[] {
  const ordered: string[] = [];
  const add = (name: string): void => {
    const create = views.get(name);
    if (create === undefined) return;
    views.delete(name);
    for (const other of [...views.keys()]) if (mentions(create, other)) add(other);
    ordered.push(create);
  };
  for (const name of [...views.keys()]) add(name);
  return ordered;
}
