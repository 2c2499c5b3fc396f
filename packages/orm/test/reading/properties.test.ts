import { beforeAll, describe, expect, test } from '@jest/globals';
import { and, avg, count, createDatabase, F, max, min, not, or, sql, sum } from 'modelsmith';
import { backends } from '../../../../test/support/backends.js';
import { defineLibrary, ids, type Library } from './library.js';
import { Random } from './random.js';
import {
  type Kind,
  type Leaf,
  matches,
  NAMES,
  type Path,
  populate,
  RANKS,
  RELATIONS,
  type Row,
  reach,
  type Tree,
} from './world.js';

// biome-ignore lint/suspicious/noExplicitAny: the paths are made at run time, where the types cannot follow
type AnyQuery = any;

const KINDS: Kind[] = ['Author', 'Author', 'Book', 'Book', 'Tag', 'Publisher'];
const TEXT_LOOKUPS = [
  'iexact',
  'contains',
  'icontains',
  'startswith',
  'istartswith',
  'endswith',
  'iendswith',
  'regex',
];

function randomPath(random: Random, root: Kind, field: string): Path {
  const steps: Path['steps'][number][] = [];
  let kind = root;
  for (let left = random.pick([0, 1, 1, 1, 2, 2, 3]); left > 0; left--) {
    const [name, [target, many]] = random.pick(Object.entries(RELATIONS[kind]));
    steps.push({ name, many });
    const isLinked = kind === 'Tag' || target === 'Tag';
    if (isLinked && field === 'rank' && random.below(4) === 0)
      return { steps: [...steps, { name: 'through', many: false }], field };
    kind = target;
  }
  return { steps, field: field === 'id' && steps.length > 0 ? undefined : field };
}

function spell({ steps, field }: Path): string {
  return [...steps.map(({ name }) => name), ...(field ? [field] : [])].join('__');
}

function randomLeaf(random: Random, kind: Kind): Leaf {
  const field = random.pick(['name', 'rank', 'rank', 'id']);
  const path = randomPath(random, kind, field);
  const values = field === 'name' ? NAMES : RANKS;
  const special =
    field === 'name' ? random.pick(TEXT_LOOKUPS) : random.pick(['gt', 'gte', 'lt', 'lte', 'range']);
  const lookup = random.pick(['exact', 'ne', 'isnull', 'in', special, special]);
  const leaf = { type: 'leaf', path, lookup } as const;
  if (lookup === 'isnull') return { ...leaf, value: random.pick([true, false]) };
  if (lookup === 'in') return { ...leaf, value: random.some(0, 3, () => random.pick(values)) };
  if (lookup === 'range') return { ...leaf, value: [random.below(3), random.below(4)] };
  if (field === 'rank' && random.below(4) === 0)
    return { ...leaf, value: null, other: randomPath(random, kind, field) };
  return { ...leaf, value: random.pick(lookup === special ? values.slice(0, -1) : values) };
}

function randomTree(random: Random, kind: Kind, depth: number): Tree {
  if (depth === 0 || random.below(4) === 0) return randomLeaf(random, kind);
  const type = random.pick(['and', 'and', 'or', 'or', 'not'] as const);
  return { type, parts: random.some(type === 'not' ? 1 : 2, 2, () => randomTree(random, kind, depth - 1)) };
}

function condition(tree: Tree): AnyQuery {
  if (tree.type !== 'leaf') return { and, or, not }[tree.type](...tree.parts.map(condition));
  return { [`${spell(tree.path)}__${tree.lookup}`]: tree.other ? F(spell(tree.other)) : tree.value };
}

type Refinement = (query: AnyQuery, models: Library) => AnyQuery;
const same: Refinement = (query) => query;
const filters = (...conditions: unknown[]): Refinement[] =>
  conditions.map((each) => (query) => query.filter(each));
const calls = (method: string, ...lists: unknown[][]): Refinement[] =>
  lists.map((args) => (query) => query[method](...args));
const fragment = sql`"books"."rank" > ${1}`;

/** Each list holds the ways in which a query on Book can vary in one respect. The last is the final call. */
const RESPECTS: Refinement[][] = [
  [
    same,
    ...filters(
      { rank: 1 },
      { rank: 2 },
      { rank: null },
      { rank__ne: 1 },
      { rank__ne: null },
      { rank: F('id') },
      { id: 1 },
    ),
    ...filters(
      { rank__in: [1] },
      { rank__in: [1, null] },
      { rank__in: [] },
      { rank__gt: F('id').div(4) },
      { rank__gt: F('id').div(4.5) },
    ),
    ...filters(
      { name__contains: 'a' },
      { name__icontains: 'a' },
      { name__endswith: 'a' },
      { author__rank: 1 },
      { publisher__rank: 1 },
    ),
    ...filters(
      and({ rank: 1 }, { name: 'a' }),
      or({ rank: 1 }, { name: 'a' }),
      not({ rank: 1 }, { name: 'a' }),
    ),
    ...filters(and(not({ rank: 1 }), { name: 'a' }), { tags__rank__gt: 0, tags__name__ne: 'a' }),
    (query) => query.filter({ tags__rank__gt: 0 }).filter({ tags__name__ne: 'a' }),
    ...filters(fragment, sql`"books"."rank" < ${1}`, or(fragment, sql`"books"."rank" > ${0}`)),
    (query, { Tag }) => query.filter({ rank__in: Tag.objects }),
    (query, { Tag }) => query.filter({ rank__in: Tag.objects.fields('rank') }),
    (query, { Tag }) => query.filter({ rank__in: Tag.objects.fields('rank').unscoped() }),
    (query, { Tag }) => query.filter({ rank__in: Tag.objects.fields('rank').limit(1) }),
    (query, { Tag }) => query.filter({ rank__in: Tag.objects.fields('rank').offset(1) }),
    (query, { Tag }) => {
      const one = Tag.objects.filter({ id: 1 });
      return query.filter(or({ rank__in: one }, { id__in: one }));
    },
    (query, { Tag }) =>
      query.filter(
        or({ rank__in: Tag.objects.filter({ id: 1 }) }, { id__in: Tag.objects.filter({ id: 2 }) }),
      ),
  ],
  [
    same,
    ...calls(
      'orderBy',
      [],
      ['rank'],
      ['-rank'],
      ['rank', 'id'],
      ['id', 'rank'],
      ['tags__rank'],
      ['-tags__rank'],
    ),
    ...calls(
      'orderBy',
      [F('rank').asc({ nulls: 'first' })],
      [F('rank').desc({ nulls: 'last' })],
      [F('rank').add(F('id'))],
    ),
  ],
  [same, same, ...calls('limit', [1], [2], [5])],
  [same, same, ...calls('offset', [0], [2])],
  [same, same, ...calls('distinct', [])],
  [same, same, same, ...calls('groupBy', ['rank'], ['rank', 'name'], ['author__rank'])],
  [
    same,
    ...[
      count('tags'),
      count('tags__rank'),
      count('tags__rank', { distinct: true }),
      sum('tags__rank'),
      avg('tags__rank'),
    ].map((n) => (query) => query.annotate({ n })),
    ...[
      F('rank').add(1),
      F('rank').sub(1),
      F('rank').add(0.5),
      F('rank').add(F('id')),
      sql`1`,
      sql`1`.mapWith(String),
      sql`1`.mapWith(Boolean),
    ].map((n) => (query) => query.annotate({ n })),
    (query) => query.annotate({ m: count('tags') }),
  ],
  [
    same,
    same,
    ...['selectRelated', 'prefetchRelated'].flatMap((method) =>
      calls(method, ['author'], ['tags'], ['author__books'], ['author', 'publisher']),
    ),
    ...[
      ...calls('limit', [1]),
      ...calls('offset', [1]),
      ...calls('unscoped', []),
      ...calls('fields', ['name']),
    ].map((refine) => (query) => query.prefetchRelated('tags', refine)),
  ],
  [same, same, ...calls('fields', ['name'], ['rank'], ['author__name']), ...calls('excludeFields', ['name'])],
  [same, same, same, ...calls('forUpdate', [], [{ skipLocked: true }], [{ noWait: true }])],
  [
    ...['all', 'all', 'first', 'last', 'getOrNull', 'count', 'exists', 'values'].flatMap((method) =>
      calls(method, []),
    ),
    ...calls('values', ['rank'], ['rank', 'name'], ['name', 'rank'], ['tags__rank']),
    ...calls('aggregate', [{ x: min('rank') }], [{ x: max('rank') }], [{ y: max('rank') }]),
    ...calls('paginate', [{ page: 2, size: 3 }]),
    ...calls('cursorPage', [{ size: 3 }]),
  ],
];

describe.each(backends)('random queries on $name', (backend) => {
  const sent: unknown[] = [];
  const db = backend.open({ onQuery: ({ sql, params }) => sent.push([sql, params]) });
  const models = defineLibrary(db);
  const unusedUrl = backend.url();
  const seed = backend.name === 'postgres' ? 1 : 2;
  let world: Record<Kind, Row[]>;

  beforeAll(async () => {
    await db.createTables();
    world = await populate(models, new Random(seed));
    // With no statistics, a deep filter looks costly enough to be compiled, which is far slower than running it.
    if (backend.dialect === 'postgres') await db.raw('analyze');
  });

  test('filters agree with an evaluator in memory, and exclude takes the rest', async () => {
    const random = new Random(seed + 10);
    let telling = 0;
    for (let run = 0; run < 160; run++) {
      const kind = random.pick(KINDS);
      const objects: AnyQuery = models[kind].objects.orderBy('id');
      const [tree, second] = [randomTree(random, kind, 3), randomTree(random, kind, 1)];
      const kept = world[kind].filter((row) => matches(row, tree));
      const filtered = objects.filter(condition(tree));
      expect({
        run,
        tree,
        kept: ids(await filtered.all()),
        rest: await objects.exclude(condition(tree)).valuesList('id'),
        twice: await filtered.filter(condition(second)).count(),
      }).toEqual({
        run,
        tree,
        kept: ids(kept),
        rest: ids(world[kind].filter((row) => !kept.includes(row))),
        twice: kept.filter((row) => matches(row, second)).length,
      });
      if (kept.length > 0 && kept.length < world[kind].length) telling++;
    }
    expect(telling).toBeGreaterThan(80);
  });

  test('orders, slices and cursor pages agree with a sort in memory', async () => {
    const random = new Random(seed + 20);
    for (let run = 0; run < 30; run++) {
      const kind = random.pick(KINDS);
      const keys = random.some(1, 3, () => ({
        path: randomPath(random, kind, random.pick(['rank', 'rank', 'id'])),
        direction: random.pick(['asc', 'desc'] as const),
        nulls: random.pick(['first', 'last'] as const),
      }));
      const sortKey = (row: Row): number[] =>
        keys.map(({ path, direction, nulls }) => {
          const values = reach(row, path).map((value) => (direction === 'asc' ? value : -value));
          return values.length > 0 ? Math.min(...values) : nulls === 'first' ? -99 : 99;
        });
      const compare = (a: Row, b: Row): number =>
        sortKey(a)
          .map((value, at) => value - sortKey(b)[at])
          .find(Boolean) ?? 0;
      const sorted = ids([...world[kind]].sort(compare));
      const query: AnyQuery = models[kind].objects.orderBy(
        ...keys.map(({ path, direction, nulls }) => F(spell(path))[direction]({ nulls })),
      );
      const walked: number[] = [];
      let after = null;
      do {
        const page: AnyQuery = await query.cursorPage({ after, size: 1 + random.below(6) });
        walked.push(...ids(page.items));
        after = page.next;
      } while (after && walked.length <= sorted.length);
      const [slice, last] = [ids(await query.offset(1).limit(3).all()), (await query.last()).id];
      expect({ keys, walked, slice, last }).toEqual({
        keys,
        walked: sorted,
        slice: sorted.slice(1, 4),
        last: sorted.at(-1),
      });
    }
  });

  test('aggregates over several relations at once agree with sums in memory', async () => {
    const random = new Random(seed + 30);
    const toMany = (kind: Kind): Path => {
      const path = randomPath(random, kind, 'rank');
      return path.steps.some(({ many }) => many) ? path : toMany(kind);
    };
    const total = (values: number[]): number | null =>
      values.length > 0 ? values.reduce((a, b) => a + b) : null;
    for (let run = 0; run < 40; run++) {
      const kind = random.pick(KINDS);
      const [summed, counted, tree] = [toMany(kind), toMany(kind), randomTree(random, kind, 1)];
      const objects: AnyQuery = models[kind].objects;
      const query = objects
        .filter(condition(tree))
        .orderBy('id')
        .annotate({ s: sum(spell(summed)), n: count(spell(counted)) });
      const rows = world[kind].filter((row) => matches(row, tree));
      const each = rows.map((row) => ({ s: total(reach(row, summed)), n: reach(row, counted).length }));
      expect({
        summed,
        counted,
        each: await query.values('s', 'n'),
        all: await query.aggregate({ a: sum('rank'), b: sum('n') }),
      }).toEqual({
        summed,
        counted,
        each,
        all: {
          a: total(rows.flatMap(({ rank }) => (rank ?? []) as number[])),
          b: total(each.map(({ n }) => n)),
        },
      });
    }
  });

  test('a warm plan cache gives what a cold one does, for queries that differ in one respect', async () => {
    const outcome = (library: Library, choices: readonly Refinement[]): Promise<unknown> =>
      db.transaction(
        async () => {
          sent.length = 0;
          const run = async (): Promise<unknown> =>
            choices.reduce((query, refine) => refine(query, library), library.Book.objects.using(db));
          const result = await run().then(
            (value) => JSON.stringify(value, (_, item) => item ?? null),
            (error: Error) => error.message,
          );
          return { result, sent: [...sent] };
        },
        { rollback: true },
      );
    const random = new Random(seed + 40);
    const statements = new Set<string>();
    for (const round of backend.name === 'postgres' ? [0, 1, 2] : [0]) {
      // Most bases would be refused, as groups with loaded relations are, so the first is the plainest one.
      const base = RESPECTS.map((ways) =>
        round === 0 || random.below(2) === 0 ? ways[0] : random.pick(ways),
      );
      for (const [respect, ways] of RESPECTS.entries()) {
        for (const way of new Set(ways)) {
          const choices = base.with(respect, way);
          // Plans belong to models, so new models have none.
          const cold = await outcome(defineLibrary(createDatabase(unusedUrl)), choices);
          const label = { round, respect, way: ways.indexOf(way) };
          expect([label, await outcome(models, choices)]).toEqual([label, cold]);
          statements.add(JSON.stringify(sent));
        }
      }
    }
    expect(statements.size).toBeGreaterThan(70);
  });
});
