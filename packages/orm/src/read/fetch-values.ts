import type { Instance } from '../model/mapping.js';
import { namedPaths, namedTerms } from '../query/outputs.js';
import { type Named, type Query, queryFault } from '../query/query.js';
import { chosenColumns } from '../query/selection.js';
import { aggregatesSql } from '../sql/select-values.js';
import { databaseFor, groupOutputs, type Prepared, prepareRows, prepareValues, send } from './prepare.js';

async function run(query: Query, prepared: Prepared): Promise<Instance[]> {
  const database = databaseFor(query);
  return prepared.read(await send(query, database, prepared), database);
}

export function fetchValues(query: Query, paths: readonly unknown[]): Promise<Instance[]> {
  const bare: Query = { ...query, loads: [] };
  return run(
    bare,
    prepareValues(bare, paths.length > 0 ? namedPaths(bare, paths, 'values()') : ownValues(bare)),
  );
}

function ownValues(query: Query): Named[] {
  if (query.groups.length > 0) return groupOutputs(query);
  const names = chosenColumns(query.mapping, query).map(({ name }) => name);
  return [...namedPaths(query, names, 'values()'), ...query.annotations];
}

/** One object of totals or, after `groupBy`, one for each group. */
export async function fetchAggregates(query: Query, given: unknown): Promise<Instance | Instance[]> {
  const bare: Query = { ...query, loads: [] };
  const aggregates = namedTerms(bare, given, 'aggregate()');
  if (query.groups.length > 0) {
    const outputs = groupOutputs(bare);
    const clash = aggregates.find(({ name }) => outputs.some((output) => output.name === name));
    if (clash)
      throw queryFault(
        query,
        `aggregate() cannot use the name '${clash.name}', which is taken. Choose another.`,
      );
    return run(bare, prepareValues(bare, [...outputs, ...aggregates]));
  }
  const [totals] = await run(bare, prepareValues(bare, aggregates, 'A', aggregatesSql));
  return totals as Instance;
}

export async function explain(query: Query, options: { readonly analyze: boolean }): Promise<string> {
  const { sql, params } = prepareRows(query);
  if (options.analyze) query.mapping.dialect.refusals.check('explainAnalyze');
  const statement = query.mapping.dialect.grammar.explain(sql, options);
  const rows = await send(query, databaseFor(query), { sql: statement, params });
  return rows.map((row) => row.at(-1)).join('\n');
}
