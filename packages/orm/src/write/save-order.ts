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
  let waiting = instances;
  while (waiting.length > 0) {
    const ready = new Set(waiting.filter((instance) => dependencies(instance).length === 0));
    if (ready.size === 0) for (const cycle of cyclesAmong(waiting)) postponed.push(breakCycle(cycle));
    await saveRows([...ready]);
    waiting = waiting.filter((instance) => !ready.has(instance));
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
