import { ValidationError, type ValidationIssue } from '@modelsmith/core';
import { QueryDefinitionError } from '../errors.js';
import { holdsNull } from '../model/foreign-key.js';
import { loadedValue } from '../model/loaded.js';
import type { Instance } from '../model/mapping.js';
import { Reference } from '../model/reference.js';
import type { Relation } from '../model/relation.js';
import { loadRelations } from '../read/load-instance.js';
import { relatedSet } from './related-set.js';

/** Puts a relation's property on its owner's instances. Reading it never runs a query. */
export function installAccessor(relation: Relation): void {
  Object.defineProperty(relation.owner.base.prototype, relation.name, {
    configurable: true,
    ...(relation.many ? toMany(relation) : toOne(relation)),
  });
}

function toOne(relation: Relation): PropertyDescriptor {
  return {
    get(this: Instance): unknown {
      const loaded = loadedValue(this, relation);
      if (loaded !== undefined) return loaded;
      return holdsNull(this, relation) ? null : new Reference(this, relation, loadRelations);
    },
    set(this: Instance, value: unknown): void {
      const issues: ValidationIssue[] = [];
      relation.assign(this, value, issues);
      if (issues.length > 0) throw new ValidationError(relation.owner.name, issues);
    },
  };
}

function toMany(relation: Relation): PropertyDescriptor {
  return {
    get(this: Instance): unknown {
      return relatedSet(relation, this);
    },
    set(): never {
      throw new QueryDefinitionError(
        `${relation.label} cannot be assigned. Use await instance.${relation.name}.set([...]).`,
        { model: relation.owner.name, path: relation.name },
      );
    },
  };
}
