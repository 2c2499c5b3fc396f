// The order in which the new rows of a graph are saved: each after those that it points to.
import { QueryDefinitionError } from '../errors.js';
import { nullableParts } from '../model/foreign-key.js';
import { loadedValue } from '../model/loaded.js';
import { type Instance, mappingOf } from '../model/mapping.js';
import type { Relation } from '../model/relation.js';
import { isSaved } from '../model/state.js';

/** A foreign key of `child` whose target is to be saved first. */
interface Dependency {
  readonly child: Instance;
  readonly relation: Relation;
  readonly parent: Instance;
}

/** Saves some rows of a graph, none of which needs another of them first. */
type SaveRows = (instances: readonly Instance[]) => Promise<void>;

export function dependencies(child: Instance): Dependency[] {
  return mappingOf(child.constructor).declared.flatMap((relation) => {
    const parent = relation.holdsKey && (loadedValue(child, relation) as Instance | null | undefined);
    if (!parent || isSaved(parent)) return [];
    // A row that has its key already can point to itself in one statement.
    return parent === child && relation.route.far.every(({ name }) => child[name] !== undefined)
      ? []
      : { child, relation, parent };
  });
}

/** Saves in waves. A cycle is broken at a nullable key, which is returned to be set afterwards. */
export async function saveInOrder(instances: readonly Instance[], saveRows: SaveRows): Promise<Dependency[]> {
  const postponed: Dependency[] = [];
  const waiting = new Map(instances.map((instance, place) => [instance, place]));
  const childrenOf = new Map<Instance, Instance[]>();
  for (const { child, parent } of instances.flatMap(dependencies)) {
    if (!childrenOf.get(parent)?.push(child)) childrenOf.set(parent, [child]);
  }
  const isReady = (instance: Instance): boolean =>
    waiting.has(instance) && dependencies(instance).length === 0;
  let ready: Instance[] = [];
  while (waiting.size > 0) {
    // Looking only at the children of the last wave keeps a long chain from taking quadratic time.
    ready = [...new Set(ready.flatMap((parent) => childrenOf.get(parent) ?? []))].filter(isReady);
    ready.sort((a, b) => Number(waiting.get(a)) - Number(waiting.get(b)));
    if (ready.length === 0) ready = [...waiting.keys()].filter(isReady);
    if (ready.length === 0)
      for (const cycle of cyclesAmong([...waiting.keys()])) postponed.push(breakCycle(cycle));
    await saveRows(ready);
    for (const instance of ready) waiting.delete(instance);
  }
  return postponed;
}

/** Each of these waits for another of them, so following what they wait for ends in a cycle. */
function cyclesAmong(blocked: readonly Instance[]): Dependency[][] {
  const seen = new Set<Instance>();
  return blocked.flatMap((start) => {
    const trail: Dependency[] = [];
    let at = start;
    while (!seen.has(at)) {
      seen.add(at);
      const step = dependencies(at)[0] as Dependency;
      trail.push(step);
      at = step.parent;
    }
    const first = trail.findIndex(({ child }) => child === at);
    return first < 0 ? [] : [trail.slice(first)];
  });
}

function breakCycle(cycle: readonly Dependency[]): Dependency {
  const optional = cycle.find(({ relation }) => nullableParts(relation).length > 0);
  if (!optional) {
    const labels = [...new Set(cycle.map(({ relation }) => relation.label))].join(', ');
    throw new QueryDefinitionError(
      `These new rows need each other to exist first, through ${labels}. Make one key nullable.`,
      { model: cycle[0]?.relation.owner.name },
    );
  }
  optional.child[optional.relation.name] = null;
  return optional;
}
