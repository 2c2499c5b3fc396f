// A user's fragment knows the root's columns by their bare names and by the table's, wherever it ends up.
import { type SQL, sql } from 'drizzle-orm';
import { list, param } from '../dialect/render.js';
import { Bound, queryFault } from '../query/query.js';
import type { FragmentTerm, Term } from '../query/term.js';
import type { Env } from './env.js';
import type { Source } from './source.js';

/** In brackets, so that an `or` in it stays there. The line break ends a comment that it may hold. */
export function fragmentSql(
  env: Env,
  { texts, parts }: FragmentTerm,
  termSql: (env: Env, term: Term) => SQL,
): SQL {
  const { root } = env;
  const inside: Env = { ...env, inFragment: true };
  const pieces = texts.flatMap((text, at) => {
    const written = root.isAliased ? underAlias(root, text, texts) : sql.raw(text);
    const part = parts[at];
    return part ? [written, part instanceof Bound ? param(part) : termSql(inside, part)] : written;
  });
  const fragment = sql`(${list(pieces, '')}${sql.raw(texts.some((text) => text.includes('--')) ? '\n' : '')})`;
  if (!env.inSubquery) return fragment;
  if (env.groups)
    throw queryFault(
      root,
      "A subquery cannot read a group's fragment. Annotate the subquery before grouping.",
    );
  // Among another table's columns, a bare name would be that table's. This puts the root's nearest.
  const { meta, columns } = root.mapping;
  const table = root.isAliased ? '#' : meta.table;
  return root.grammar.onOuterRow(fragment, {
    name: root.name,
    table,
    columns: columns.map(({ sqlName }) => sqlName),
  });
}

/** Where the root has an alias, its table's name would mean the enclosing query's row. */
function underAlias(root: Source, text: string, whole: readonly string[]): SQL {
  const { schema, table } = root.mapping.meta;
  const spelled = (name: string): string => {
    const escaped = name.replace(/[^\w]/g, '\\$&');
    return `(?:"${escaped.replaceAll('"', '""')}"|(?<![\\w"])${escaped})\\.`;
  };
  const names = new RegExp(
    `'[^']*'|(${schema === undefined ? '' : `(?:${spelled(schema)})?`}${spelled(table)})`,
    'gi',
  );
  const pieces: SQL[] = [];
  let from = 0;
  for (const { 1: name, index } of text.matchAll(names)) {
    if (name === undefined) continue;
    if (whole.some((each) => /\bselect\b/i.test(each)))
      throw queryFault(
        root,
        "A fragment that holds a select cannot name its table in this subquery. Write a column as F('name').",
      );
    pieces.push(sql.raw(text.slice(from, index)), sql`${root.name}.`);
    from = index + name.length;
  }
  return list([...pieces, sql.raw(text.slice(from))], '');
}
