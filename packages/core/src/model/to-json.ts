import { ModelsmithError, NotLoadedError } from '../errors.js';
import { serialize } from '../fields/serialize.js';
import { suggestName } from '../near-match.js';
import { printable } from '../printable.js';
import { isModel, keyFieldsOf, type ModelMeta, metaOf, type Values } from './model-meta.js';

/** Paths as a tree. A name with no branches stands for all that is under it. */
type Selection = Map<string, Selection>;

interface Filter {
  readonly include: Selection | undefined;
  readonly exclude: Selection | undefined;
}

const EVERYTHING: Filter = { include: undefined, exclude: undefined };
const MAX_DEPTH = 1000;
const OPTIONS = ['include', 'exclude'];

/** An instance as JSON data. `JSON.stringify` passes a key for `options`, which selects nothing. */
export function toJson(instance: object, options: unknown): Values {
  const meta = metaOf(instance.constructor);
  const given = typeof options === 'object' ? (options ?? {}) : {};
  // A misspelt `exclude` would send out what it was meant to keep back.
  const stray = Object.keys(given).find((key) => !OPTIONS.includes(key));
  if (stray !== undefined) {
    throw new ModelsmithError(
      `${meta.name}.toJSON(): '${printable(stray, 200)}' is not an option. ${suggestName(stray, OPTIONS)}`,
    );
  }
  const { include, exclude } = given as Record<string, string[]>;
  const filter = {
    include: include && select(instance, include),
    exclude: exclude && select(instance, exclude),
  };
  return write(instance as Values, filter, []);
}

function select(instance: object, paths: readonly string[]): Selection {
  const root = metaOf(instance.constructor);
  const selection: Selection = new Map();
  // Shorter paths come last, so that 'author' overrides 'author__name'.
  for (const path of [paths].flat().sort((a, b) => b.length - a.length)) {
    let meta: ModelMeta | undefined = root;
    let branch = selection;
    const steps = path.split('__');
    for (const [at, name] of steps.entries()) {
      const known: string[] = meta
        ? [...Object.keys(meta.fields), ...meta.computed, ...Object.keys(meta.relations)]
        : [];
      if (!known.includes(name)) {
        const rows: object[] | undefined = meta && rowsAt(instance, steps.slice(0, at));
        const annotations: Set<string> = new Set(rows?.flatMap(annotationsOf));
        // A loaded relation with no rows cannot tell which annotations they would have had.
        if (!annotations.has(name) && rows?.length !== 0) {
          const hint = suggestName(name, [...known, ...annotations]);
          throw new ModelsmithError(
            `${root.name}.toJSON(): '${printable(path, 200)}' has no '${printable(name, 200)}'. ${hint}`,
          );
        }
      }
      const relation: ModelMeta['relations'][string] | undefined = meta?.relations[name];
      meta = relation && metaOf(relation.target);
      if (!branch.has(name)) branch.set(name, new Map());
      branch = branch.get(name) as Selection;
    }
    branch.clear();
  }
  return selection;
}

/** The instances at the end of these relations, or undefined if one of them is not loaded. */
function rowsAt(instance: object, relations: readonly string[]): object[] | undefined {
  let rows = [instance];
  for (const name of relations) {
    const loaded = rows.map((row) => metaOf(row.constructor).relations[name]?.loaded(row));
    if (loaded.length > 0 && loaded.every((related) => related === undefined)) return undefined;
    rows = loaded.flatMap((related) => related ?? []);
  }
  return rows;
}

function annotationsOf(instance: object): readonly string[] {
  return metaOf(instance.constructor).annotationsOf?.(instance) ?? [];
}

function write(instance: Values, { include, exclude }: Filter, ancestors: readonly object[]): Values {
  const meta = metaOf(instance.constructor);
  if (ancestors.length > MAX_DEPTH) {
    throw new ModelsmithError(
      `${meta.name}.toJSON(): relations are loaded more than ${MAX_DEPTH} deep. Use exclude.`,
    );
  }
  const isShown = (name: string): boolean => include?.has(name) !== false && exclude?.get(name)?.size !== 0;
  const json: Values = {};
  for (const [name, field] of Object.entries(meta.fields)) {
    if (field.options.hidden || !isShown(name) || !Object.hasOwn(instance, name)) continue;
    if (instance[name] !== undefined) json[name] = field.toJson(instance[name]);
  }
  const trail = [...ancestors, instance];
  for (const name of meta.computed.filter(isShown)) writeComputed(instance, name, json, trail);
  for (const name of annotationsOf(instance)) if (isShown(name)) json[name] = serialize(instance[name]);

  for (const [name, relation] of Object.entries(meta.relations)) {
    const keyFields = keyFieldsOf(relation);
    const isHidden = keyFields.length > 0 && keyFields.every((key) => meta.fields[key]?.options.hidden);
    const related = isShown(name) && !isHidden ? relation.loaded(instance) : undefined;
    // A link back to an instance that is being written ends the cycle: its key is already there.
    if (related === undefined || trail.includes(related as object)) continue;
    const included = include?.get(name);
    const filter = { include: included?.size ? included : undefined, exclude: exclude?.get(name) };
    const writeOne = (other: object): Values => writeLinked(other, filter, trail);
    json[name] = Array.isArray(related) ? related.map(writeOne) : related && writeOne(related);
  }
  return json;
}

/** An instance that is already being written is cut down to its key, which ends the cycle. */
function writeLinked(instance: object, filter: Filter, trail: readonly object[]): Values {
  return write(instance as Values, trail.includes(instance) ? keyOnly(instance) : filter, trail);
}

function keyOnly(instance: object): Filter {
  const key = metaOf(instance.constructor).primaryKey;
  return { include: new Map(key.map((name) => [name, new Map()])), exclude: undefined };
}

function writeComputed(instance: Values, name: string, json: Values, trail: readonly object[]): void {
  const writeModel = (object: object): Values | undefined =>
    isModel(object.constructor) ? writeLinked(object, EVERYTHING, trail) : undefined;
  try {
    const value = instance[name];
    if (value !== undefined) json[name] = serialize(value, writeModel);
  } catch (error) {
    // What rests on a field or relation that was not loaded is left out along with it.
    if (!(error instanceof NotLoadedError)) throw error;
  }
}
