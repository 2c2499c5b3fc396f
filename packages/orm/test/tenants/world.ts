// One schema, defined either with tenants or as a database of one tenant's own would have it.
import { createModelFactory, type Database, field, SoftDeletable, unique } from 'modelsmith';
import type { Loose } from '../writing/paths.js';

export type World = Record<'Project' | 'Task' | 'Brief' | 'Watch' | 'Tag' | 'Plan' | 'ProjectTag', Loose>;

/** `alone` is the tenant whose own database it is. The models' names start with `prefix`. */
export function defineWorld(db: Database, prefix: string, alone?: number): World {
  const factory: Loose = createModelFactory({ database: db });
  const define = (name: string, definition: object): Loose => factory(prefix + name, definition);
  const id = field.integer({ primaryKey: true });
  const Owned = define('Owned', {
    abstract: true,
    orderBy: 'id',
    ...(alone === undefined && { tenant: 'orgId' }),
    fields: { id, orgId: field.integer({ default: alone }) },
  });
  const key = (target: Loose, relatedName: string | false) =>
    field.foreignKey(target, { relatedName, nullable: true, onDelete: 'setNull' });
  const Tag = define('Tag', { orderBy: 'id', fields: { id } });
  const Project = define('Project', {
    extends: Owned,
    constraints: [unique('orgId', 'name')],
    fields: {
      name: field.string({ maxLength: 10 }),
      budget: field.integer({ default: 0 }),
      parent: key('self', 'children'),
      tags: field.manyToMany(Tag, { relatedName: 'projects' }),
    },
  });
  const Task = define('Task', {
    extends: [Owned, SoftDeletable],
    fields: {
      hours: field.integer({ default: 1 }),
      project: key(Project, 'tasks'),
      tag: key(Tag, 'tasks'),
      blocks: field.manyToMany(Project, { relatedName: 'blockers' }),
    },
  });
  const Brief = define('Brief', {
    extends: Owned,
    fields: { project: field.oneToOne(Project, { relatedName: 'brief', onDelete: 'cascade' }) },
  });
  // Both ends of this link are shared, and each tenant has its own.
  const watch = define('Watch', {
    abstract: true,
    ...(alone === undefined && { tenant: 'orgId' }),
    fields: { orgId: field.integer({ default: alone }), level: field.integer({ default: 0 }) },
  });
  const Plan = define('Plan', {
    orderBy: 'id',
    fields: {
      id,
      project: key(Project, 'plans'),
      watched: field.manyToMany(Tag, { through: watch, relatedName: 'watchers' }),
    },
  });
  const [ProjectTag, Watch] = [Project.meta.relations.tags.through, Plan.meta.relations.watched.through];
  return { Project, Task, Brief, Watch, Tag, Plan, ProjectTag };
}
