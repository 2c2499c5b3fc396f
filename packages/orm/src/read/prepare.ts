import type { SQL } from 'drizzle-orm';
import { decodeValue } from '../dialect/codec.js';
import type { Rows } from '../dialect/executor.js';
import { render } from '../dialect/render.js';
import { TransactionError } from '../errors.js';
import { recordAnnotations } from '../model/annotations.js';
import type { Instance } from '../model/mapping.js';
import type { ModelRegistry } from '../model/model-registry.js';
import { paramsOf, planFor } from '../model/plan-cache.js';
import { type Named, type Query, queryFault } from '../query/query.js';
import { checkSelection } from '../query/selection.js';
import type { Term } from '../query/term.js';
import type { Layout } from '../sql/layout.js';
import { instancesSql } from '../sql/select-instances.js';
import { valuesSql } from '../sql/select-values.js';
import { Shape } from '../sql/shape.js';
import { Context } from '../sql/source.js';
import { type Hydrator, hydrator } from './hydrate.js';
import { sendOrHold } from './one-trip.js';

/** A statement with its values, ready to send. */
export interface Bindable {
  readonly sql: string;
  readonly params: readonly unknown[];
}

export interface Prepared extends Bindable {
  read(rows: readonly unknown[][], database: ModelRegistry): Instance[];
}

/** A select of instances, with what merging needs to know of it. */
export interface PreparedRows extends Prepared {
  readonly shape: Shape;
  /** One object for all reads of one shape. */
  readonly plan: { readonly layout: Layout };
}

/** What `all()` sends: instances, or plain rows for groups. */
export function prepareRows(query: Query): Prepared {
  return query.groups.length > 0 ? prepareValues(query, groupOutputs(query)) : prepareInstances(query);
}

export function prepareInstances(query: Query): PreparedRows {
  if (query.loads.length + query.only.length + query.omit.length > 0) checkSelection(query);
  const shape = new Shape('I');
  shape.query(query);
  const plan = planFor(shape.key, () => {
    const { statement, layout } = instancesSql(new Context(shape), query);
    return { ...render(statement, query.mapping.dialect.grammar), layout, reader: hydrator(layout) };
  });
  const read = query.annotations.length > 0 ? withAnnotations(plan.reader, query.annotations) : plan.reader;
  return { sql: plan.sql, params: paramsOf(plan, shape.values), read, shape, plan };
}

/** Decoded outside the plan, since two fragments of one shape may each have a `mapWith` of their own. */
function withAnnotations(read: Hydrator, annotations: readonly Named[]): Hydrator {
  const names = annotations.map(({ name }) => name);
  return (rows, database) => {
    const instances = read(rows, database);
    for (const { name, term } of annotations) {
      for (const instance of instances) instance[name] = decodeValue(term.codec, instance[name]);
    }
    recordAnnotations(instances, names);
    return instances;
  };
}

export function groupOutputs(query: Query): Named[] {
  if (query.loads.length > 0)
    throw queryFault(query, 'Groups are plain rows, so relations cannot be loaded on them.');
  const grouped = query.groups.map(({ name }) => name);
  return [...query.groups, ...query.annotations.filter(({ name }) => !grouped.includes(name))];
}

type Build = (context: Context, query: Query, terms: readonly Term[]) => SQL;

/** Plain objects with the given names. `kind` tells apart the plans of different `build` functions. */
export function prepareValues(
  query: Query,
  outputs: readonly Named[],
  kind = 'V',
  build: Build = valuesSql,
): Prepared {
  const shape = new Shape(kind);
  shape.query(query);
  shape.named('v', outputs);
  const terms = outputs.map(({ term }) => term);
  const plan = planFor(shape.key, () => ({
    ...render(build(new Context(shape), query, terms), query.mapping.dialect.grammar),
    reader: undefined,
  }));
  const toObject = (row: readonly unknown[]): Instance => {
    const object: Instance = {};
    let at = 0;
    for (const { name, term } of outputs) object[name] = decodeValue(term.codec, row[at++]);
    return object;
  };
  return { sql: plan.sql, params: paramsOf(plan, shape.values), read: (rows) => Array.from(rows, toObject) };
}

/** The database that a read goes to. */
export function databaseFor(query: Query): ModelRegistry {
  const database = query.mapping.database(query.database);
  if (!query.lock || database.engine.inTransaction()) return database;
  throw new TransactionError(
    `${query.mapping.name}: forUpdate() locks rows until the transaction ends, so it needs one. Use db.transaction().`,
  );
}

const FROM_REPLICA = { replica: true };

export function send(query: Query, database: ModelRegistry, statement: Bindable): Promise<Rows> {
  return sendOrHold(database.engine, statement, query.replica ? FROM_REPLICA : undefined);
}

/** Sends statements of one query in one round trip. */
export function sendAll(
  query: Query,
  database: ModelRegistry,
  statements: readonly Bindable[],
): Promise<Rows[]> {
  return database.engine.batch(statements, query.replica ? FROM_REPLICA : undefined);
}
