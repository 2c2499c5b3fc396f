import { faultIn, requireTarget } from '../model/find-model.js';
import type { Mapping } from '../model/mapping.js';
import { type Connected, Relation, type Route } from '../model/relation.js';
import { installAccessor } from '../objects/accessors.js';
import { endFaults, endOf, reverseName } from './ends.js';
import { farColumns, keyFaults, pointsToItself } from './key-columns.js';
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
  const far = farColumns(relation, to);
  const near = relation.holdsKey
    ? relation.keyFields.flatMap((field) => owner.column(field) ?? [])
    : owner.key;
  if (relation.keyField && pointsToItself(relation))
    throw faultIn(relation, 'is a key that takes its values from itself. Add an id field.');
  // An abstract model's schemas need the type of a foreign key, but only its children are related.
  if (owner.meta.abstract) {
    if (far.length === 0)
      throw faultIn(relation, `points to ${to.name}, which has no key. Use a model that extends it.`);
    return { route: { to, near, far, link: undefined } };
  }
  if (owner.isReplaced)
    throw faultIn(relation, `belongs to a definition that was replaced. Use db.models.${owner.name}.`);
  const from = endOf(owner);
  const faults = endFaults(relation, from, endOf(to));
  if (faults.length === 0) faults.push(...keyFaults(relation, to, near, far));
  if (faults.length > 0) throw faultIn(relation, ...faults);
  const name = reverseName(relation, from);

  // Nothing has changed up to here, and nothing after the link model can fail.
  const route: Route = relation.many ? linkFor(relation, to, defineLink) : { to, near, far, link: undefined };
  const { link } = route;
  const back: Route = {
    to: owner,
    near: route.far,
    far: route.near,
    link: link && { ...link, near: link.far, far: link.near },
  };
  relation.reverse = name === undefined ? undefined : addReverse(relation, name, to, back);
  return {
    route,
    undo(): void {
      // Code that still holds a replaced class goes on using its reverse sides.
      if (name !== undefined && !to.isReplaced) to.dropReverse(name);
      if (link?.generated) owner.registry?.remove(link.mapping);
    },
  };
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
