import type { Draft } from '@modelsmith/core';
import { findModel } from '../model/find-model.js';
import { mappingBehind } from '../model/mapping.js';
import type { Relation } from '../model/relation.js';
import { draftEnd, endFaults, endOf, reverseClash, reverseName } from './ends.js';

/** Reports all that can be known to be wrong with a draft's relations before its class exists. */
export function checkRelations(draft: Draft, relations: readonly Relation[], keySize: number): void {
  const owner = draftEnd(draft, keySize);
  const reverseSides = new Map<string, string>();
  for (const relation of relations) {
    const { field } = relation.declaration;
    const named = typeof field.target === 'string' ? field.target : mappingBehind(field.target)?.name;
    if (named === undefined) continue;
    const isSelf = field.target === 'self' || field.target === owner.name;
    const found = isSelf ? undefined : findModel(owner.registry, field.target);
    const to = isSelf ? owner : found && endOf(found);
    const target = to?.name ?? named;
    const faults = to ? endFaults(relation, owner, to) : [];

    const name = reverseName(relation, owner);
    const earlier = name === undefined ? undefined : reverseSides.get(`${target}.${name}`);
    if (earlier) faults.push(reverseClash(name, target, `which is already the reverse of ${earlier}`));
    else reverseSides.set(`${target}.${name}`, `${owner.name}.${relation.name}`);
    for (const fault of faults) draft.fault(`Field '${relation.name}' ${fault}`);
  }
}
