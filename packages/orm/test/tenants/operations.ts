// Random calls of every kind, for one tenant. Tenant 1 makes rows with the ids 100 to 105, and so on.
import {
  ancestorsOf,
  collect,
  count,
  descendantsOf,
  exists,
  F,
  field,
  lag,
  max,
  not,
  or,
  outer,
  rowNumber,
  sql,
  sum,
  typed,
  when,
} from 'modelsmith';
import type { Random } from '../reading/random.js';
import type { Loose } from '../writing/paths.js';
import type { World } from './world.js';

/** Instances whose rows are a third tenant's or, in a database of one's own, gone. */
export type Strangers = Record<'project' | 'task' | 'link', Loose>;

export interface Scene extends World {
  readonly tenant: number;
  readonly random: Random;
  readonly strangers: Strangers;
  transaction(work: () => Promise<unknown>): Promise<unknown>;
}

type Operation = (scene: Scene) => unknown;

const ownId = ({ tenant, random }: Scene): number => tenant * 100 + random.below(6);
const anyId = (scene: Scene): number =>
  scene.random.below(4) > 0 ? ownId(scene) : scene.random.pick([100, 101, 200, 201, 300]);
const ids = (scene: Scene): number[] => scene.random.some(1, 2, () => anyId(scene));
const tagId = ({ random }: Scene): number => 1 + random.below(3);
const name = ({ random }: Scene): string => random.pick([...'abcdefgh']);
// What two tenants write to one shared row is the one thing that they do share, so each keeps to its own plan.
const plan = (scene: Scene): Promise<Loose> => scene.Plan.objects.get({ id: scene.tenant });
const anyPlan = (scene: Scene): Promise<Loose> => scene.Plan.objects.get({ id: tagId(scene) });
const tag = (scene: Scene): Promise<Loose> => scene.Tag.objects.get({ id: tagId(scene) });
const project = async (scene: Scene): Promise<Loose> =>
  scene.random.below(6) === 0 ? scene.strangers.project : scene.Project.objects.get({ id: anyId(scene) });
const task = async (scene: Scene): Promise<Loose> =>
  scene.random.below(6) === 0
    ? scene.strangers.task
    : scene.Task.objects.withDeleted().get({ id: anyId(scene) });
const newProject = (scene: Scene): Loose => ({
  id: ownId(scene),
  name: name(scene),
  budget: scene.random.below(9),
});
const how = ({ random }: Scene): string => random.pick(['selectRelated', 'prefetchRelated']);

async function drain(rows: AsyncIterable<unknown>): Promise<unknown[]> {
  const all = [];
  for await (const row of rows) all.push(row);
  return all;
}

export const WRITES: Record<string, Operation> = {
  create: (s) => s.Project.objects.create(newProject(s)),
  'create with keys': (s) =>
    s.Task.objects.create({ id: ownId(s), projectId: anyId(s), tag: tagId(s), blocks: ids(s) }),
  'create with a stranger': (s) => s.Task.objects.create({ id: ownId(s), project: s.strangers.project }),
  'nested save': (s) =>
    new s.Project({
      ...newProject(s),
      tasks: [{ id: ownId(s) }],
      brief: { id: ownId(s) },
      tags: [tagId(s)],
    }).save(),
  'create through a relation': async (s) => (await project(s)).tasks.create({ id: ownId(s) }),
  'create through a shared row': async (s) => (await tag(s)).projects.create(newProject(s)),
  bulkCreate: (s) => s.Project.objects.bulkCreate([newProject(s), { ...newProject(s), parentId: anyId(s) }]),
  'skip conflicts': (s) =>
    s.Project.objects.bulkCreate([newProject(s), newProject(s)], { onConflict: 'ignore' }),
  upsert: (s) =>
    s.Task.objects.bulkCreate([{ id: ownId(s), hours: s.random.below(9), tag: tagId(s) }], {
      onConflict: 'update',
    }),
  'upsert a shared row': (s) => s.Plan.objects.bulkCreate([{ id: tagId(s) }], { onConflict: 'update' }),
  getOrCreate: (s) => s.Project.objects.getOrCreate({ name: name(s) }, { id: ownId(s) }),
  updateOrCreate: (s) => s.Task.objects.updateOrCreate({ id: ownId(s) }, { project: anyId(s) }),
  update: async (s) =>
    (await project(s)).update({ budget: F('budget').add(1) }).then(({ budget }: Loose) => budget),
  'update a key': async (s) => (await s.Project.objects.get({ id: ownId(s) })).update({ parent: anyId(s) }),
  'update a shared row': async (s) => (await plan(s)).update({ project: anyId(s) }),
  'update a link': (s) => s.strangers.link.update({ [s.ProjectTag.meta.primaryKey[1]]: 2 }),
  bulkUpdate: async (s) =>
    s.Task.objects.bulkUpdate([Object.assign(await task(s), { hours: 10 + s.random.below(9) })]),
  'update by query': (s) =>
    s.Project.objects
      .unscoped()
      .filter({ tags: tagId(s) })
      .limit(2)
      .update({ budget: 3 }),
  'update all': (s) => s.Task.objects.unscoped().update({ hours: F('hours').add(1) }, { all: true }),
  'compute a key': (s) =>
    s.Task.objects.filter({ id: ownId(s) }).update({ projectId: F('id').add(s.random.pick([0, 100, -100])) }),
  'compute from subqueries': (s) =>
    s.Project.objects.update(
      {
        budget: s.Task.objects
          .unscoped()
          .scalar(count())
          .orElse(0)
          .add(s.Plan.objects.scalar(max('projectId')).orElse(0)),
      },
      { all: true },
    ),
  'update a tree': (s) =>
    s.Project.objects.filter(descendantsOf('parent', anyId(s), { includeSelf: true })).update({ budget: 4 }),
  'update by a window': (s) =>
    s.Project.objects
      .annotate({ place: rowNumber().over({ orderBy: 'name' }) })
      .filter({ place: 1 })
      .update({ budget: 5 }),
  'upsert by a unique pair': (s) =>
    s.Project.objects.bulkCreate([newProject(s)], { onConflict: { target: ['orgId', 'name'] } }),
  'upsert through a shared row': async (s) =>
    (await tag(s)).tasks.bulkCreate([{ id: ownId(s), hours: 2 }], { onConflict: 'update' }),
  'add a nested child': async (s) => (await tag(s)).tasks.add(new s.Task({ id: ownId(s), blocks: ids(s) })),
  delete: async (s) => (await task(s)).delete(),
  restore: (s) => s.Task.objects.restore({ all: true }),
  hardDelete: async (s) => (await project(s)).delete(),
  'delete by query': (s) => s.Task.objects.unscoped().filter({ hours__gt: 7 }).hardDelete(),
  'delete through a shared row': async (s) => (await tag(s)).tasks.delete(),
  'add children': async (s) => (await project(s)).tasks.add(...ids(s)),
  'set children of a shared row': async (s) => (await tag(s)).tasks.set(ids(s)),
  'add links': async (s) => (await project(s)).tags.add(tagId(s)),
  'add links between owned rows': async (s) => (await task(s)).blocks.add(await project(s)),
  'set links of a shared row': async (s) => (await tag(s)).projects.set(ids(s)),
  'remove links of a shared row': async (s) => (await tag(s)).projects.remove(...ids(s)),
  'clear a shared row': async (s) => (await tag(s))[s.random.pick(['projects', 'tasks', 'watchers'])].clear(),
  'link shared rows': async (s) =>
    (await anyPlan(s)).watched.set([tagId(s)], { through: { level: s.tenant } }),
  'write a link model': (s) =>
    s.ProjectTag.objects
      .bulkCreate(
        [
          Object.fromEntries(
            s.ProjectTag.meta.primaryKey.map((key: string, at: number) => [key, at ? tagId(s) : anyId(s)]),
          ),
        ],
        { onConflict: s.random.pick([undefined, 'ignore', 'update']) },
      )
      .then((links: Loose[]) => links.map(({ pk }) => pk)),
  'delete from a link model': (s) => s.ProjectTag.objects.limit(1).delete({ all: true }),
  transaction: (s) =>
    s.transaction(async () => [
      await s.Project.objects.forUpdate().all(),
      await s.Brief.objects.create({ id: ownId(s), project: anyId(s) }),
    ]),
};

export const READS: Record<string, Operation> = {
  all: (s) => s.Task.objects.unscoped().all(),
  'merged gets': (s) => Promise.all([...ids(s), 300].map((id) => s.Project.objects.getOrNull({ id }))),
  'first, last, count and exists': async ({ Project: { objects } }) => [
    await objects.first(),
    await objects.last(),
    await objects.count(),
    await objects.filter({ id: 300 }).exists(),
  ],
  pages: async ({ Project: { objects } }) => [
    await objects.paginate({ size: 2 }),
    (await objects.cursorPage({ size: 2 })).items,
  ],
  iterate: (s) => drain(s.Tag.objects.prefetchRelated('projects').iterate({ batchSize: 2 })),
  fromQuery: (s) => s.Project.objects.fromQuery({ id__in: '100,200,300' }, { filter: ['id__in'] }).all(),
  'load owned rows': (s) =>
    s.Project.objects[how(s)]('parent', 'tasks__tag', 'tags', 'brief', 'plans', 'blockers').all(),
  'load from shared rows': (s) => s.Tag.objects[how(s)]('projects', 'tasks', 'watchers__project').all(),
  'refine a prefetch': (s) =>
    s.Tag.objects.prefetchRelated('tasks', (tasks: Loose) => tasks.unscoped().limit(1)).all(),
  'keys of shared rows': (s) => s.Plan.objects[how(s)]('project').orderBy('projectId', 'id').all(),
  'filter by such a key': (s) =>
    s.Plan.objects
      .filter(or({ projectId: anyId(s) }, { project: 300 }, not({ project__isnull: true })))
      .valuesList('id'),
  'group by such a key': (s) =>
    s.Plan.objects.groupBy('projectId').annotate({ n: count() }).orderBy('projectId').all(),
  paths: (s) =>
    s.Tag.objects.filter({ projects__tasks__hours__gt: 0 }).exclude({ tasks__isnull: true }).valuesList('id'),
  'values along paths': async (s) =>
    (await s.Tag.objects.values('id', s.random.pick(['projects__name', 'watchers__through__level'])))
      .map((row: object) => JSON.stringify(row))
      .sort(),
  'order along a path': (s) => s.Tag.objects.orderBy('-projects__budget', 'id').valuesList('id'),
  aggregates: (s) =>
    s.Plan.objects.aggregate({
      keys: count('projectId'),
      most: max('project__budget'),
      hours: sum('watched__tasks__hours'),
    }),
  annotations: (s) =>
    s.Tag.objects
      .annotate({ n: count('projects'), names: collect('projects__name', { orderBy: 'projects__name' }) })
      .all(),
  subqueries: (s) =>
    s.Tag.objects
      .annotate({
        used: exists(s.Task.objects.filter({ tag: outer('id') })),
        top: s.Project.objects.scalar(max('id')),
        linked: when({ id__in: s.Task.objects.unscoped().fields('tagId') }),
      })
      .all(),
  windows: (s) =>
    s.Project.objects
      .annotate({ place: rowNumber().over({ orderBy: '-budget' }) })
      .distinct('budget')
      .values('id', 'place'),
  trees: (s) =>
    s.Project.objects.filter(descendantsOf('parent', anyId(s), { includeSelf: true })).valuesList('id'),
  ancestors: (s) => s.Project.objects.filter(ancestorsOf('parent', anyId(s) + 1)).valuesList('id'),
  'windows over shared rows': (s) =>
    s.Plan.objects
      .annotate({
        before: lag('projectId').over({ orderBy: 'id' }),
        peers: count().over({ partitionBy: 'projectId' }),
      })
      .values('before', 'peers'),
  'expressions of such a key': (s) =>
    s.Plan.objects
      .annotate({
        plain: F('projectId').orElse(0),
        raw: typed(field.integer({ nullable: true }), sql`${F('projectId')} + 1`),
        used: exists(s.Task.objects.filter({ projectId: outer('projectId') })),
      })
      .values('plain', 'raw', 'used'),
  'pages by such a key': async (s) => {
    const plans = s.Plan.objects.orderBy('-projectId');
    const { items, next } = await plans.cursorPage({ size: 1 });
    return [
      items,
      (await plans.cursorPage({ size: 2, after: next })).items,
      await plans.distinct('projectId').valuesList('id'),
    ];
  },
  'filter groups of such a key': (s) =>
    s.Plan.objects
      .groupBy('projectId')
      .annotate({ n: count(), tags: count('watched') })
      .filter(or({ n__gt: 1 }, { projectId: anyId(s) }))
      .orderBy('projectId')
      .all(),
  'merged related sets': async (s) => {
    const tags = await s.Tag.objects.all();
    return Promise.all(
      tags.flatMap(({ projects, tasks, watchers }: Loose) => [projects.all(), tasks.all(), watchers.all()]),
    );
  },
  'merged references': (s) =>
    Promise.all(
      [ownId(s), anyId(s)].map((project) =>
        new s.Task({ id: 0, project }).project.load().catch(({ name }: Error) => name),
      ),
    ),
  'link models': async (s) => [
    await s.ProjectTag.objects.count(),
    await s.Watch.objects.aggregate({ n: sum('level') }),
  ],
  'related sets': async (s) => {
    const owner = await project(s);
    return Promise.all(
      ['tasks', 'tags', 'plans', 'blockers', 'children'].map((relation) => owner[relation].all()),
    );
  },
  load: async (s) => (await project(s)).load().then(({ id }: Loose) => id),
  'load relations': async (s) => (await (await project(s)).load('tags', 'plans')).tags.items,
  'load a reference': (s) => new s.Task({ id: 0, project: anyId(s) }).project.load(),
};
