import type { LiveColumn, LiveTable } from '../../dialect/introspection.js';
import { type ColumnShape, labelOf, type TableShape } from '../../dialect/table-shape.js';
import { columnOf, takesNull } from '../declarable.js';
import { difference, type SameSql } from './same-sql.js';

export async function columnDrift(table: TableShape, live: LiveTable, isSame: SameSql): Promise<string[]> {
  const subjectOf = ({ name }: ColumnShape): string => `column ${labelOf(table)}.${name}`;
  const lines: string[] = [];
  for (const declared of table.columns) {
    const found = columnOf(live, declared.name);
    lines.push(
      ...(found
        ? await compare(subjectOf(declared), declared, found, isSame)
        : [`${subjectOf(declared)}: the database lacks it`]),
    );
  }
  const extra = live.columns.filter(({ name }) => !table.columns.some((column) => column.name === name));
  return [...lines, ...extra.map((column) => `${subjectOf(column)}: the model lacks it`)];
}

async function compare(
  subject: string,
  declared: ColumnShape,
  found: LiveColumn,
  isSame: SameSql,
): Promise<string[]> {
  const lines: string[] = [];
  // A model may repeat what a column's type says of defaults and NULL, or leave that to the type.
  const liveDefault = declared.default === undefined ? found.default : (found.default ?? found.typeDefault);
  const liveNullable = declared.nullable ? found.nullable : takesNull(found);
  const texts = [
    ['type', 'type', found.type, declared.type],
    ['default', 'default', liveDefault, declared.default],
    ['expression', 'generating expression', found.generated, declared.generated],
  ] as const;
  for (const [kind, trait, has, wanted] of texts) {
    const isAlike =
      has === undefined || wanted === undefined
        ? has === wanted || isNullDefault(wanted)
        : await isSame({ kind, column: found, found: has, declared: wanted });
    if (!isAlike) lines.push(difference(subject, trait, has, wanted));
  }
  if (liveNullable !== declared.nullable) {
    lines.push(
      `${subject}: it is ${liveNullable ? 'nullable' : 'required'} in the database, and not in the model`,
    );
  }
  const numbering = ({ identity }: ColumnShape): string | undefined =>
    identity === true ? 'by default' : identity || undefined;
  const storage = ({ generated, virtual }: ColumnShape): string | undefined =>
    generated && (virtual ? 'virtual' : 'stored');
  const traits = [
    ['identity', numbering(found), numbering(declared)],
    ['storage', declared.generated && storage(found), found.generated && storage(declared)],
    ['collation', found.collation, declared.collation],
    ['comment', JSON.stringify(found.comment), JSON.stringify(declared.comment)],
  ] as const;
  return [
    ...lines,
    ...traits.flatMap(([trait, has, wanted]) =>
      has === wanted ? [] : difference(subject, trait, has, wanted),
    ),
  ];
}

/** A database does not keep a default of NULL. */
function isNullDefault(sql: string | undefined): boolean {
  return sql?.toLowerCase() === 'null';
}
