import { beforeAll, describe, expect, test } from '@jest/globals';
import {
  ancestorsOf,
  count,
  defineModel,
  descendantsOf,
  exists,
  F,
  field,
  not,
  outer,
  rank,
} from 'modelsmith';
import { backends } from '../../../../test/support/backends.js';

describe.each(backends)('trees on $name', (backend) => {
  const db = backend.open();
  const Part = defineModel('Part', {
    database: db,
    orderBy: 'id',
    defaultScope: (query) => query.filter({ hidden: false }),
    fields: {
      id: field.id(),
      hidden: field.boolean({ default: false }),
      parent: field.foreignKey('self', { nullable: true, relatedName: 'children' }),
      needs: field.manyToMany('self', { relatedName: 'neededBy' }),
    },
  });
  const Folder = defineModel('Folder', {
    database: db,
    tenant: 'orgId',
    orderBy: 'id',
    fields: { id: field.id(), orgId: field.integer(), parent: field.foreignKey('self', { nullable: true }) },
  });
  const parts = Part.objects;
  const ids = (condition: unknown) => parts.filter(condition).valuesList('id');

  beforeAll(async () => {
    await db.createTables();
    // 1 holds 2 and 3, the hidden 3 holds 4, and 5, 6 and 7 form a circle from which 8 hangs.
    await parts
      .unscoped()
      .bulkCreate([null, 1, 1, 3, null, 5, 6, 7].map((parentId, at) => ({ parentId, hidden: at === 2 })));
    await parts.filter({ id: 5 }).update({ parentId: 7 });
    for (const [id, needed] of [
      [1, [2, 4]],
      [2, [8]],
      [8, [1]],
    ] as const)
      await (await parts.get({ id })).needs.add(...needed);
    // Folder 3 is the first tenant's, but hangs from the second tenant's folder 2.
    await db.raw(
      'insert into folders (id, org_id, parent_id) values (1, 1, null), (2, 2, 1), (3, 1, 2), (4, 1, 1)',
    );
  });

  test('the start is an instance or a key, and is left out unless asked for', async () => {
    expect(await ids(descendantsOf('parent', await parts.get({ id: 1 })))).toEqual([2, 4]);
    expect(await ids(ancestorsOf('parent', 4, { includeSelf: true }))).toEqual([1, 4]);
    expect(await ids(not(descendantsOf('parent', 1, { includeSelf: true })))).toEqual([5, 6, 7, 8]);
    expect(await ids(descendantsOf('parent', 99, { includeSelf: true }))).toEqual([]);
  });

  test('a walk ends on a cycle', async () => {
    expect(await ids(descendantsOf('parent', 5))).toEqual([6, 7, 8]);
    expect(await ids(ancestorsOf('parent', 8))).toEqual([5, 6, 7]);
    expect(await ids(ancestorsOf('needs', 2))).toEqual([1, 4, 8]);
    expect(await ids(descendantsOf('needs', 4))).toEqual([1, 2, 8]);
  });

  backend.testWith('outerInDerived')('a subquery can start from the row around it', async () => {
    const below = parts.filter(descendantsOf('parent', outer('pk'))).scalar(count());
    expect(await parts.annotate({ below }).valuesList('below')).toEqual([2, 0, 0, 3, 3, 3, 0]);
  });

  test('it picks the rows of a write', () =>
    db.transaction(
      async () => {
        expect(await parts.filter(descendantsOf('parent', 6)).update({ hidden: true })).toBe(3);
      },
      { rollback: true },
    ));

  test("walks, subqueries and windows do not see another tenant's rows", () =>
    db.withTenant(1, async () => {
      const folders = Folder.objects;
      expect(await folders.filter(descendantsOf('parent', 1)).valuesList('id')).toEqual([4]);
      expect(await folders.filter(ancestorsOf('parent', 3)).valuesList('id')).toEqual([]);
      expect(await folders.filter(descendantsOf('parent', 2)).valuesList('id')).toEqual([]);
      expect(
        await folders.filter(exists(folders.filter({ id: outer('id').add(1) }))).valuesList('id'),
      ).toEqual([3]);
      expect(
        await folders
          .annotate({ n: rank().over({ orderBy: 'id' }) })
          .filter({ n: 2 })
          .valuesList('id'),
      ).toEqual([3]);
      expect(
        await folders
          .annotate({ odd: F('id').mod(2) })
          .distinct('odd')
          .valuesList('id'),
      ).toEqual([1, 4]);
      expect(await folders.groupBy('orgId').aggregate({ n: count('folders') })).toEqual([{ orgId: 1, n: 1 }]);
    }));

  test.each<[RegExp, unknown]>([
    [/from Part to itself, and 'parnt' is none. Did you mean 'parent'/, descendantsOf('parnt', 1)],
    [/needs a saved Part or its key/, ancestorsOf('parent', undefined)],
    [/not saved/, ancestorsOf('parent', new Part({}))],
  ])('refuses with %s', (message, condition) => {
    expect(() => parts.filter(condition)).toThrow(message);
  });
});
