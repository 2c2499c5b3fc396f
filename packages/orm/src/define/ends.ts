// What two models must be like to be related. A draft is judged by the same rules as a finished model, so
// that these faults can come in one error with all its others.
import type { Draft } from '@modelsmith/core';
import type { Mapping } from '../model/mapping.js';
import { findRegistry, type ModelRegistry } from '../model/model-registry.js';
import { camelCase, plural, tableNameOf } from '../model/naming.js';
import type { Relation } from '../model/relation.js';
import { isPathName } from '../model/relation-field.js';

/** A model at one end of a relation. */
interface End {
  readonly name: string;
  /** The declared name of its table. */
  readonly table: unknown;
  readonly abstract: boolean;
  readonly registry: ModelRegistry | undefined;
  readonly keySize: number;
  /** Whether its instances have a member of this name. */
  has(name: string): boolean;
  /** The relation whose reverse side has this name. */
  rival(name: string): Relation | undefined;
}

export function endOf({ name, settings, meta, registry, key, model }: Mapping): End {
  return {
    name,
    table: settings.table,
    abstract: meta.abstract,
    registry,
    keySize: key.length,
    has: (member) => member in meta.fields || member in model.prototype,
    rival: (member) => meta.relations[member]?.forward,
  };
}

export function draftEnd(draft: Draft, keySize: number): End {
  const members = [
    draft.fields,
    draft.meta.relations as object,
    draft.methods,
    draft.computed,
    { toJSON: 0 },
  ];
  return {
    name: draft.name,
    table: draft.settings.table,
    abstract: draft.abstract,
    registry: findRegistry(draft.settings.database),
    keySize,
    has: (member) => members.some((section) => member in section),
    rival: () => undefined,
  };
}

/** The name of a relation's reverse side. Undefined if it has none. */
export function reverseName({ kind, declaration }: Relation, owner: End): string | undefined {
  const { relatedName } = declaration.field.options;
  if (relatedName === false) return undefined;
  if (relatedName === undefined)
    return kind === 'oneToOne' ? camelCase(owner.name) : plural(camelCase(owner.name));
  return declaration.inherited ? `${relatedName}_${owner.table ?? tableNameOf(owner.name)}` : relatedName;
}

/** Why a relation cannot join these models, as sentences that follow its name. */
export function endFaults(relation: Relation, owner: End, to: End): string[] {
  if (to.abstract) return [`points to ${to.name}, which is abstract. Point to a concrete model.`];
  if (to.registry !== owner.registry)
    return [`points to ${to.name}, which has another database. Give both the same 'database'.`];
  const { options } = relation.declaration.field;
  const keyed = relation.many && owner.name !== to.name ? [owner, to] : [to];
  const remedy = relation.many ? '' : " Or name the fields that this points to, with 'fields' and 'to'.";
  const faults = keyed
    .filter(({ keySize }) => keySize !== 1 && !options.to && !options.fields)
    .map(
      ({ name }) =>
        `needs ${name} to have a key of one field. Give it an id, and make its pair unique().${remedy}`,
    );
  const name = reverseName(relation, owner);
  const obstacle = name === undefined ? undefined : obstacleTo(name, relation, owner, to);
  return obstacle ? [...faults, reverseClash(name, to.name, obstacle)] : faults;
}

export function reverseClash(name: string | undefined, target: string, obstacle: string): string {
  return `would add '${name}' to ${target}, ${obstacle}. Give it another relatedName, or false.`;
}

function obstacleTo(name: string, relation: Relation, owner: End, to: End): string | undefined {
  if (!isPathName(name) || name === 'through') return 'which a path could not name';
  const rival = to.rival(name);
  // A draft is about to replace the model of its name, whose reverse sides will go with it.
  if (rival?.owner.name === owner.name && rival.owner !== relation.owner) return undefined;
  if (rival) return `which is already the reverse of ${rival.label}`;
  return to.has(name) ? 'which it already has' : undefined;
}
