import type { Instance } from '../model/mapping.js';
import { aggregatesSql, explainSql } from '../postgres/select-values.js';
import { resolvePath } from '../query/paths.js';
import { type Named, type Query, queryFault } from '../query/query.js';
import { namedTerms } from '../query/terms.js';
import { databaseFor, groupOutputs, type Prepared, prepareRows, prepareValues, send } from './prepare.js';

async function run(query: Query, prepared: Prepared): Promise<Instance[]> {
  const database = databaseFor(query);
  return prepared.read(await send(query, database, prepared), database);
}

export function namedPaths(query: Query, paths: readonly unknown[], call: string): Named[] {
  return paths.map((path) => {
    const term = resolvePath(query, path, call);
    if (term.type !== 'column' || !term.keyless) return { name: path as string, term };
    throw queryFault(query, `'${path}' ends at a model with a composite key. Give ${call} a field of it.`);
  });
}

export function fetchValues(query: Query, paths: readonly unknown[]): Promise<Instance[]> {
  const bare: Query = { ...query, loads: [] };
  return run(
    bare,
    prepareValues(bare, paths.length > 0 ? namedPaths(bare, paths, 'values()') : ownValues(bare)),
  );
}

function ownValues(query: Query): Named[] {
  const { mapping, only, omit } = query;
  if (query.groups.length > 0) return groupOutputs(query);
  const isNarrowed = only.some((path) => !path.includes('__'));
  const names = mapping.columns
    .filter(
      (column) =>
        mapping.key.includes(column) ||
        column === mapping.version ||
        ((!isNarrowed || only.includes(column.name)) && !omit.includes(column.name)),
    )
    .map(({ name }) => name);
  return [...namedPaths(query, names, 'values()'), ...query.annotations];
}

/** One object of totals or, after `groupBy`, one for each group. */
export async function fetchAggregates(query: Query, given: unknown): Promise<Instance | Instance[]> {
  const bare: Query = { ...query, loads: [], lock: undefined };
  const aggregates = namedTerms(bare, given, 'aggregate()');
  if (query.groups.length > 0) return run(bare, prepareValues(bare, [...groupOutputs(bare), ...aggregates]));
  const [totals] = await run(bare, prepareValues(bare, aggregates, 'A', aggregatesSql));
  return totals as Instance;
}

export async function explain(query: Query, analyze: boolean): Promise<string> {
  const { sql, params } = prepareRows(query);
  const rows = await send(query, databaseFor(query), { sql: explainSql(sql, analyze), params });
  return rows.map(([line]) => line).join('\n');
}
