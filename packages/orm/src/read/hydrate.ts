import { internal, ModelDefinitionError, NotLoadedError } from '@modelsmith/core';
import { rawFromText } from '../dialect/codec.js';
import { setLoaded } from '../model/loaded.js';
import type { Instance } from '../model/mapping.js';
import type { ModelRegistry } from '../model/model-registry.js';
import { attachState, State } from '../model/state.js';
import type { Layout } from '../sql/layout.js';
import { rowConstructor, sharedRowConstructor } from './row-constructor.js';

/** Turns rows into instances, with no validation: what the database holds is taken as it is. */
export type Hydrator = (rows: readonly unknown[][], database: ModelRegistry) => Instance[];

interface Batch {
  readonly database: ModelRegistry;
  /** For each joined relation, its instances by key. Rows that point to one row share one instance. */
  readonly shared: Map<unknown, Instance>[];
}

type Reader = (row: unknown[], batch: Batch) => Instance;
type Step = (instance: Instance, row: unknown[], batch: Batch) => void;

export function hydrator(layout: Layout): Hydrator {
  const joins = { count: 0 };
  const read = reader(layout, joins);
  return (rows, database) => {
    const batch: Batch = { database, shared: [] };
    for (let at = 0; at < joins.count; at++) batch.shared.push(new Map());
    const instances: Instance[] = [];
    for (const row of rows) instances.push(read(row, batch));
    return instances;
  };
}

function reader(layout: Layout, joins: { count: number }): Reader {
  const { mapping, slots } = layout;
  const columns = mapping.columns
    .map(({ name, codec, index }) => ({ name, codec, index: slots[index] as number }))
    .filter(({ index }) => index >= 0);
  const build = layout.annotations.length > 0 ? rowConstructor : sharedRowConstructor;
  const construct = build(prototypeFor(layout), [...columns, ...layout.annotations]);
  const steps = [
    ...(layout.link ? [linkStep(reader(layout.link, joins))] : []),
    ...layout.joins.map((join) => joinStep(join, reader(join.layout, joins), joins.count++)),
    ...layout.lists.map((list) => listStep(list, reader(list.layout, joins))),
    ...classSteps(layout),
  ];
  return (row, batch) => {
    const instance = construct(row);
    attachState(instance, new State(row, slots, batch.database));
    for (const step of steps) step(instance, row, batch);
    return instance;
  };
}

/** Runs the constructor of a model's class on the row, which gives it the class's fields. */
function classSteps({ mapping, annotations }: Layout): Step[] {
  if (mapping.expectedClass !== undefined) {
    throw new ModelDefinitionError(`A row of ${mapping.name}`, [
      internal.unregistered(mapping.name, mapping.expectedClass),
    ]);
  }
  const finish = internal.rowFinisher(mapping.model);
  if (!finish || annotations.length === 0) return finish ? [finish] : [];
  // An annotation wins over a class field of its name.
  const keepingAnnotations: Step = (instance) => {
    const values = annotations.map(({ name }) => [name, instance[name]]);
    finish(instance);
    Object.assign(instance, Object.fromEntries(values));
  };
  return [keepingAnnotations];
}

function linkStep(read: Reader): Step {
  return (instance, row, batch) => setThrough(instance, read(row, batch));
}

/** Not enumerable, since it belongs to the link and not to the instance's own row. */
function setThrough(instance: Instance, link: Instance): void {
  Object.defineProperty(instance, 'through', { value: link, configurable: true });
}

function joinStep({ relation, layout }: Layout['joins'][number], read: Reader, position: number): Step {
  const keyIndexes = relation.route.far.map(({ index }) => layout.slots[index] as number);
  const keyIndex = keyIndexes[0] as number;
  return (instance, row, batch) => {
    const first = row[keyIndex];
    const key =
      keyIndexes.length === 1 || first === null ? first : JSON.stringify(keyIndexes.map((at) => row[at]));
    const shared = batch.shared[position] as Map<unknown, Instance>;
    let related = key === null ? null : shared.get(key);
    if (related === undefined) {
      related = read(row, batch);
      shared.set(key, related);
    }
    setLoaded(instance, relation, related);
  };
}

function listStep({ relation, index, codecs }: Layout['lists'][number], read: Reader): Step {
  const { values } = relation.owner.dialect;
  return (instance, row, batch) => {
    const elements = values.nestedRows(row[index]);
    // The row lives on as a snapshot, and must not keep the children's text alive.
    row[index] = null;
    const children = elements.map((element) => {
      let [text, list] = [0, 1];
      const child = codecs.map((codec) =>
        codec ? rawFromText(codec, element[0][text++] ?? null) : element[list++],
      );
      return read(child, batch);
    });
    setLoaded(instance, relation, children);
  };
}

/** Where fields were left out, a prototype between instance and model refuses to read them. */
function prototypeFor({ mapping, slots }: Layout): object {
  const missing = mapping.columns.filter(({ index }) => slots[index] === -1);
  if (missing.length === 0) return mapping.model.prototype;
  const prototype: object = Object.create(mapping.model.prototype);
  for (const { name } of missing) {
    Object.defineProperty(prototype, name, {
      get(): never {
        throw new NotLoadedError(
          `${mapping.name}.${name} was left out of the query. Add it to fields(), or await instance.load().`,
        );
      },
      set(this: Instance, value: unknown): void {
        Object.defineProperty(this, name, { value, writable: true, enumerable: true, configurable: true });
      },
    });
  }
  return prototype;
}
