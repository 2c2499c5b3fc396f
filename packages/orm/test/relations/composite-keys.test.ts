import { beforeAll, beforeEach, describe, expect, test } from '@jest/globals';
import {
  count,
  createModelFactory,
  defineModel,
  ForeignKeyViolationError,
  field,
  ValidationError,
} from 'modelsmith';
import { backends } from '../../../../test/support/backends.js';

describe.each(backends)('a composite foreign key, on $name', (backend) => {
  const db = backend.open();
  const define = createModelFactory({ database: db });
  const Member = define('Member', {
    primaryKey: ['orgId', 'id'],
    fields: { orgId: field.integer(), id: field.integer(), name: field.text() },
  });
  const Task = define('Task', {
    fields: {
      id: field.id(),
      title: field.text(),
      orgId: field.integer(),
      ownerId: field.integer(),
      helperId: field.integer({ nullable: true }),
      owner: field.foreignKey(Member, { fields: ['orgId', 'ownerId'], to: ['orgId', 'id'] }),
      helper: field.foreignKey(Member, { fields: ['orgId', 'helperId'], relatedName: 'errands' }),
    },
  });
  const titles = (rows) => rows.map(({ title }) => title);
  const found = async (condition) => titles(await Task.objects.filter(condition).orderBy('id').all());
  let [ann, bob, cyd, dan] = [];

  beforeAll(() => db.createTables());
  beforeEach(async () => {
    for (const model of [Task, Member]) await model.objects.delete({ all: true });
    // Each part of a key is also a part of another, so that matching one alone would show.
    [ann, bob, cyd, dan] = await Member.objects.bulkCreate([
      { orgId: 1, id: 1, name: 'Ann' },
      { orgId: 1, id: 2, name: 'Bob' },
      { orgId: 2, id: 1, name: 'Cyd' },
      { orgId: 2, id: 2, name: 'Dan' },
    ]);
    await Task.objects.bulkCreate([
      { title: 'a', owner: ann, helper: bob },
      { title: 'b', owner: [1, 1], helper: null },
      { title: 'c', orgId: 2, ownerId: 2 },
      { title: 'd', owner: cyd },
    ]);
  });

  test('has no nameId, and is null if any part is', async () => {
    const task = await Task.objects.get({ title: 'b' });
    expect(task.toJSON()).toEqual({ id: task.id, title: 'b', orgId: 1, ownerId: 1, helperId: null });
    expect(task.helper).toBeNull();
    expect(task.owner.pk).toEqual([1, 1]);
    expect((await task.owner.load()).name).toBe('Ann');
    expect(await found({ helper: null })).toEqual(['b', 'c', 'd']);
    expect(await found({ helper__orgId: 1 })).toEqual(['a']);
  });

  test('is compared with instances and keys, and followed by paths', async () => {
    expect(await found({ owner: cyd })).toEqual(['d']);
    expect(await found({ owner__ne: [1, 1] })).toEqual(['c', 'd']);
    expect(await found({ owner__in: [bob, [2, 2], cyd] })).toEqual(['c', 'd']);
    expect(await found({ owner__in: [] })).toEqual([]);
    expect(await found({ owner__name: 'Dan' })).toEqual(['c']);
    expect(await Member.objects.filter({ tasks__title: 'd' }).valuesList('name')).toEqual(['Cyd']);
    expect(() => Task.objects.filter({ owner: 1 })).toThrow('needs a saved Member or its key, [orgId, id]');
  });

  test.each(['selectRelated', 'prefetchRelated'])('%s loads both sides', async (load) => {
    const tasks = await Task.objects[load]('owner', 'helper').orderBy('id').all();
    expect(tasks.map(({ owner }) => owner.name)).toEqual(['Ann', 'Ann', 'Dan', 'Cyd']);
    expect(tasks.map(({ helper }) => helper?.name)).toEqual(['Bob', undefined, undefined, undefined]);
    const some = Member.objects.filter({ name__in: ['Ann', 'Dan'] }).orderBy('name');
    expect((await some[load]('tasks').all()).map(({ tasks }) => titles(tasks.items))).toEqual([
      ['a', 'b'],
      ['c'],
    ]);
  });

  test('slices a prefetch and counts for each owner', async () => {
    const members = Member.objects.orderBy('name');
    const latest = await members.prefetchRelated('tasks', (tasks) => tasks.orderBy('-title').limit(1)).all();
    expect(latest.map(({ tasks }) => titles(tasks.items))).toEqual([['b'], [], ['d'], ['c']]);
    expect(await members.annotate({ n: count('tasks') }).valuesList('n')).toEqual([2, 0, 1, 1]);
    const byId = Member.objects
      .groupBy('id')
      .annotate({ n: count('tasks') })
      .orderBy('id');
    expect(await byId.all()).toEqual([
      { id: 1, n: 3 },
      { id: 2, n: 1 },
    ]);
  });

  test('null and remove clear only the nullable fields', async () => {
    const stored = () => Task.objects.filter({ title: 'a' }).values('orgId', 'helperId');
    const task = await Task.objects.get({ title: 'a' });
    await task.update({ helper: null });
    expect(await stored()).toEqual([{ orgId: 1, helperId: null }]);
    await bob.errands.add(task);
    expect(await stored()).toEqual([{ orgId: 1, helperId: 2 }]);
    await bob.errands.remove(task);
    expect(await stored()).toEqual([{ orgId: 1, helperId: null }]);
    await Task.objects.filter({ title: 'a' }).update({ helper: ann });
    expect(await stored()).toEqual([{ orgId: 1, helperId: 1 }]);
    await Task.objects.filter({ title: 'a' }).update({ helper: null });
    expect(await stored()).toEqual([{ orgId: 1, helperId: null }]);
    await expect(task.update({ owner: null })).rejects.toThrow(ValidationError);
  });

  test.each([
    ['assigning', async (task) => Object.assign(task, { helper: dan })],
    ['update', (task) => task.update({ helper: [2, 2] })],
    ["a QuerySet's update", (task) => Task.objects.filter({ id: task.id }).update({ helper: dan })],
    ['add', (task) => dan.errands.add(task)],
    ['create', () => Task.objects.create({ title: 'e', owner: ann, helper: dan })],
  ])('%s refuses a target that disagrees on a shared field', async (_, write) => {
    await expect(write(await Task.objects.get({ title: 'a' }))).rejects.toThrow(ValidationError);
    expect(await found({ orgId: 2 })).toEqual(['c', 'd']);
  });

  test('moves a row when the shared field is given too', async () => {
    await (await Task.objects.get({ title: 'b' })).update({ owner: dan, orgId: 2 });
    expect(titles(await dan.tasks.orderBy('id').all())).toEqual(['b', 'c']);
  });

  test('saves nested rows, and getOrCreate takes it', async () => {
    await Member.objects.create({ orgId: 3, id: 1, name: 'Eve', tasks: [{ title: 'e' }] });
    await bob.tasks.create({ title: 'f' });
    const [, created] = await Task.objects.getOrCreate({ title: 'g', owner: bob });
    expect(created).toBe(true);
    expect(await found({ owner__name__in: ['Eve', 'Bob'] })).toEqual(['e', 'f', 'g']);
  });

  test('is enforced by the database', async () => {
    await expect(Task.objects.create({ title: 'e', owner: [1, 3] })).rejects.toThrow(
      ForeignKeyViolationError,
    );
    await expect(ann.delete()).rejects.toThrow(ForeignKeyViolationError);
  });
});

test.each([
  [{ fields: ['a', 'c'] }, "lists 'c' in 'fields', which is not a field"],
  [{ fields: ['a'] }, "has 1 'fields', and Pair a key of 2"],
  [{ fields: ['a', 'text'] }, "pairs 'text', which is text, with Pair.y, which is integer"],
  [{ fields: ['a', 'b'], to: ['x'] }, "needs 'to' to list one field of its target for each"],
  [{ fields: ['a', 'b'], to: ['x', 'z'] }, "needs Pair to be unique by 'x', 'z'"],
  [{ fields: ['a', 'b'], nullable: true }, "cannot have 'nullable' with 'fields'"],
  [{ fields: ['a', 'b'], onDelete: 'setNull' }, "needs one of its 'fields' to be nullable"],
])('%j is refused where it is defined', (options, message) => {
  const whole = field.integer();
  const Pair = defineModel('Pair', { primaryKey: ['x', 'y'], fields: { x: whole, y: whole, z: whole } });
  const fields = {
    id: field.id(),
    a: whole,
    b: whole,
    text: field.text(),
    pair: field.foreignKey(Pair, options),
  };
  expect(() => defineModel('Holder', { fields })).toThrow(message);
});
