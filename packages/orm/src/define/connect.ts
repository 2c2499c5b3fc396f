import type { Column } from '../model/column.js';
import { faultIn, findTarget, requireTarget } from '../model/find-model.js';
import type { Mapping } from '../model/mapping.js';
import { type Connected, Relation, type Route } from '../model/relation.js';
import { installAccessor } from '../objects/accessors.js';
import { endFaults, endOf, reverseName } from './ends.js';
import { type DefineLink, linkFor } from './link-model.js';

const REVERSE_KINDS = {
  foreignKey: 'reverseForeignKey',
  oneToOne: 'reverseOneToOne',
  manyToMany: 'reverseManyToMany',
} as const;

/** Finds a declared relation's target and link model, and adds its reverse side. */
export function connect(relation: Relation, defineLink: DefineLink): Connected {
  const { owner } = relation;
  const to = requireTarget(relation);
  const far = to.key[0] as Column;
  const near = (relation.keyField ? owner.column(relation.keyField) : owner.key[0]) as Column;
  if (relation.keyField && pointsToItself(relation))
    throw faultIn(relation, 'is a key that takes its values from itself. Add an id field.');
  // An abstract model's schemas need the type of a foreign key, but only its children are related.
  if (owner.meta.abstract) {
    if (!far) throw faultIn(relation, `points to ${to.name}, which has no key. Use a model that extends it.`);
    return { route: { to, near, far, link: undefined } };
  }
  if (owner.isReplaced)
    throw faultIn(relation, `belongs to a definition that was replaced. Use db.models.${owner.name}.`);
  const from = endOf(owner);
  const faults = endFaults(relation, from, endOf(to));
  if (faults.length > 0) throw faultIn(relation, ...faults);
  const name = reverseName(relation, from);

  // Nothing has changed up to here, and nothing after the link model can fail.
  const link = relation.many ? linkFor(relation, to, defineLink) : undefined;
  const back: Route = {
    to: owner,
    near: far,
    far: near,
    link: link && { ...link, near: link.far, far: link.near },
  };
  relation.reverse = name === undefined ? undefined : addReverse(relation, name, to, back);
  return {
    route: { to, near, far, link },
    undo(): void {
      // Code that still holds a replaced class goes on using its reverse sides.
      if (name !== undefined && !to.isReplaced) to.dropReverse(name);
      if (link?.generated) owner.catalog?.remove(link.mapping);
    },
  };
}

/** Whether following primary keys that are foreign keys comes back to one of them. */
function pointsToItself(relation: Relation): boolean {
  const seen = new Set<Relation>();
  for (let step: Relation | undefined = relation; step; ) {
    if (seen.has(step)) return true;
    seen.add(step);
    const to: Mapping | undefined = findTarget(step);
    step =
      to?.key.length === 1 ? to.declared.find(({ keyField }) => keyField === to.key[0]?.name) : undefined;
  }
  return false;
}

function addReverse(forward: Relation, name: string, owner: Mapping, route: Route): Relation {
  const reverse = new Relation(
    name,
    REVERSE_KINDS[forward.declaration.field.kind],
    forward.declaration,
    route,
  );
  reverse.owner = owner;
  reverse.forward = forward;
  owner.meta.relations[name] = reverse;
  installAccessor(reverse);
  return reverse;
}
