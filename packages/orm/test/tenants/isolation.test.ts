// Two tenants take turns at random calls in one set of tables. Each call is repeated in tables that are that
// tenant's alone, and whose models know nothing of tenants. The two must give the same.
import { beforeAll, describe, expect, test } from '@jest/globals';
import { ModelsmithError } from 'modelsmith';
import { backends } from '../../../../test/support/backends.js';
import { Random } from '../reading/random.js';
import type { Loose } from '../writing/paths.js';
import { READS, type Scene, type Strangers, WRITES } from './operations.js';
import { defineWorld, type World } from './world.js';

const SEEDS = Number(process.env.SEEDS ?? 2);
const OPERATIONS = Object.entries({ ...WRITES, ...READS });
// These would show a fault of the test or of the SQL, even if both sides had it.
const FAULTS = ['QueryDefinitionError', 'DatabaseError'];

/** Times of deletion differ, and an error's message names its model. */
async function outcome(run: () => unknown): Promise<unknown> {
  try {
    const text = JSON.stringify([await run()], (key, value) =>
      key === 'deletedAt' ? value !== null : value,
    );
    return JSON.parse(text);
  } catch (error) {
    if (error instanceof ModelsmithError && !FAULTS.includes(error.name)) return error.name;
    throw error;
  }
}

describe.each(backends)('$name', (backend) => {
  const db = backend.open();
  const together = defineWorld(db, 'All');
  const alone = [defineWorld(db, 'One', 1), defineWorld(db, 'Two', 2)] as const;
  beforeAll(() => db.createTables());

  async function empty({ Task, Project, Plan, Tag }: World): Promise<void> {
    for (const model of [Task, Project, Plan, Tag])
      await model.objects.unscoped().delete({ all: true, hard: true });
    for (const model of [Tag, Plan]) await model.objects.bulkCreate([{ id: 1 }, { id: 2 }, { id: 3 }]);
  }

  async function fill({ Project, Task, Plan }: World, tenant: number): Promise<Strangers> {
    const id = tenant * 100;
    const project = await Project.objects.create({
      id,
      name: 'a',
      budget: id,
      tags: [1, 3],
      brief: { id },
      children: [{ id: id + 1, name: 'b' }],
    });
    await Task.objects.create({ id, project, tag: 1, blocks: [id] });
    await (await (await Plan.objects.get({ id: tenant })).update({ project })).watched.add(1, {
      through: { level: id },
    });
    return {
      project: await project.load(),
      task: await Task.objects.get({ id }),
      link: (await project.tags.first()).through,
    };
  }

  async function setUp(world: World, tenant: number): Promise<Strangers> {
    await empty(world);
    const strangers = await fill(world, 3);
    await empty(world);
    await fill(world, tenant);
    return strangers;
  }

  const dump = ({ Project, Task, Plan }: World): Promise<unknown> =>
    outcome(async () => [
      await Project.objects.selectRelated('tags', 'brief', 'plans').all(),
      await Task.objects.unscoped().selectRelated('blocks').all(),
      await Plan.objects.selectRelated('watched').all(),
    ]);

  test.each(Array.from({ length: SEEDS }, (_, at) => at + 1))(
    'each tenant sees what it would alone, seed %i',
    async (seed) => {
      await db.acrossTenants(() => empty(together));
      const shared = await db.withTenant(3, () => fill(together, 3));
      for (const tenant of [1, 2]) await db.withTenant(tenant, () => fill(together, tenant));
      const gone = [await setUp(alone[0], 1), await setUp(alone[1], 2)];
      const bystander = await db.withTenant(3, () => dump(together));

      const random = new Random(seed);
      // Every kind of call is made, in a random order.
      const steps = [...OPERATIONS, ...OPERATIONS].map((operation) => ({
        operation,
        place: random.below(1e9),
      }));
      for (const {
        operation: [kind, operate],
        place,
      } of steps.sort((a, b) => a.place - b.place)) {
        const tenant = 1 + random.below(2);
        const scene = (world: World, strangers: Loose): Scene => ({
          ...world,
          tenant,
          strangers,
          random: new Random(place),
          transaction: db.transaction,
        });
        const expected = await outcome(() => operate(scene(alone[tenant - 1] as World, gone[tenant - 1])));
        const found = await db.withTenant(tenant, () => outcome(() => operate(scene(together, shared))));
        expect({ kind, result: found }).toEqual({ kind, result: expected });
      }
      for (const [at, world] of alone.entries())
        expect(await db.withTenant(at + 1, () => dump(together))).toEqual(await dump(world));
      expect(await db.withTenant(3, () => dump(together))).toEqual(bystander);
    },
  );
});
