import {
  type ClassInfo,
  type Constructor,
  createModelFactory,
  internal,
  type PluginHooks,
} from '@modelsmith/core';
import type { Table } from 'drizzle-orm';
import { describeTable } from '../model/describe-table.js';
import { findMapping, Mapping, mappingOf, type Settings } from '../model/mapping.js';
import { findRegistry } from '../model/model-registry.js';
import type { Connected, Relation } from '../model/relation.js';
import { installAccessor } from '../objects/accessors.js';
import { QuerySet } from '../objects/query-set.js';
import { withScopes } from '../objects/with-scopes.js';
import { emptyQuery, type Query } from '../query/query.js';
import { declaredSql } from '../sql/declared.js';
import { watchOwnSave } from '../write/own-save.js';
import { checkDefaultOrder } from './check-default-order.js';
import { dialectOfDatabase } from './choose-dialect.js';
import { connect } from './connect.js';
import { withoutPluginOptions, YIELDING_OPTIONS } from './own-options.js';
import { prepareModel } from './prepare-model.js';

export type ModelFactory = (name: string, definition: Readonly<Record<string, unknown>>) => Constructor;

// Core's public types describe literal definitions, and here they are data.
export const coreFactory = createModelFactory as unknown as (options: object) => ModelFactory;

/** The whole ORM, as a plugin of core's `defineModel`. */
export const ormPlugin: PluginHooks = internal.acceptUnlessTaken(
  {
    name: 'modelsmith',
    inner: true,
    accepts: {
      table: 'own',
      database: 'copied',
      schema: 'copied',
      orderBy: 'copied',
      defaultScope: 'copied',
      deletion: 'copied',
      scopes: 'merged',
      constraints: 'added',
    },
    prepare(draft) {
      withoutPluginOptions(draft, () => {
        prepareModel(draft);
        checkDefaultOrder(draft);
      });
    },
    created: attach,
  },
  YIELDING_OPTIONS,
);

function attach(model: Constructor, info: ClassInfo): () => void {
  // `prepare` has checked each of them.
  const settings = info.settings.ormSettings as Settings;
  const registry = findRegistry(settings.database);
  const ModelQuerySet = withScopes(QuerySet, info.name, settings.scopes);
  const mapping = new Mapping(
    model,
    settings,
    registry,
    dialectOfDatabase(settings.database),
    (query) => new ModelQuerySet(query as Query),
  );
  mapping.declaredSql = (declared) => declaredSql(mapping, declared);
  for (const relation of mapping.declared) {
    relation.owner = mapping;
    relation.connect = connectRelation;
    if (!info.abstract) installAccessor(relation);
  }

  watchOwnSave(model.prototype);
  internal.whenRegistered(model, (Class) => {
    mapping.useClass(Class);
    watchOwnSave(Class.prototype);
  });
  if (registry?.hotReload && !info.abstract && !Object.hasOwn(model, Symbol.hasInstance)) {
    // Code that holds the class from before a reload meets instances from after it, and the other way round.
    const isInstance = (value: unknown): boolean => mapping.isSameModel(findMapping(value?.constructor));
    Object.defineProperty(model, Symbol.hasInstance, { value: isInstance });
  }

  mapping.everything = emptyQuery(mapping);
  const objects = mapping.querySet(mapping.everything);
  let table: Table | undefined;
  Object.defineProperties(model, {
    objects: {
      get(this: unknown): object {
        if (this !== model || info.abstract) mappingOf(this);
        return objects;
      },
    },
    table: {
      get(this: unknown): Table {
        table ??= mapping.dialect.schema.drizzleTable(describeTable(mappingOf(this)));
        return table;
      },
    },
  });
  return registry ? registry.register(mapping) : connectAlone(mapping);
}

function connectRelation(relation: Relation): Connected {
  return connect(relation, (name, definition) => coreFactory({ plugins: [ormPlugin] })(name, definition));
}

/** A model with no database can still relate to models that it names directly. */
function connectAlone(mapping: Mapping): () => void {
  const undo = (): void => mapping.resetRelations();
  try {
    if (!mapping.meta.abstract) mapping.assertConnected();
  } catch (error) {
    undo();
    throw error;
  }
  return undo;
}
