// Random related rows as plain objects, and what a filter means for them. It shares no code with the ORM.
import type { Library } from './library.js';
import type { Random } from './random.js';

export type Value = string | number | null;
export type Row = { id: number; [member: string]: unknown };
export type Kind = keyof Library;

export const NAMES = ['a', 'A', 'ab', 'b_', 'b%', '', null];
export const RANKS = [0, 1, 2, 3, null];

/** For each model, its relations: their target, and whether they are to-many. */
export const RELATIONS: Record<Kind, Record<string, [Kind, boolean]>> = {
  Publisher: { books: ['Book', true] },
  Tag: { books: ['Book', true] },
  Author: {
    books: ['Book', true],
    mentor: ['Author', false],
    pupils: ['Author', true],
    profile: ['Profile', false],
  },
  Profile: { author: ['Author', false] },
  Book: { author: ['Author', false], publisher: ['Publisher', false], tags: ['Tag', true] },
};

/** Stores random rows, and gives those that each model's `objects` shows, with their relations filled in. */
export async function populate(models: Library, random: Random): Promise<Record<Kind, Row[]>> {
  const make = (length: number, more: (id: number) => object = () => ({})): Row[] =>
    Array.from({ length }, (_, at) => ({
      id: at + 1,
      name: random.pick(NAMES),
      rank: random.pick(RANKS),
      ...more(at + 1),
    }));
  const upTo = (most: number): number | null => random.below(most + 1) || null;
  const rows = {
    Publisher: make(6),
    Tag: make(7, (id) => ({ hidden: id > 5 })),
    Author: make(12, (id) => ({ mentorId: upTo(Math.min(id, 4)) })),
    Profile: make(6, (id) => ({ authorId: id * 2 })),
    Book: make(20, () => ({ authorId: upTo(8), publisherId: upTo(4) })),
  };
  const links = rows.Book.flatMap(({ id }) =>
    [...new Set(random.some(0, 3, () => 2 + random.below(6)))].map((tagId) => ({
      bookId: id,
      tagId,
      rank: random.pick(RANKS),
    })),
  );
  for (const kind of Object.keys(rows) as Kind[])
    await models[kind].objects.bulkCreate(rows[kind].map(({ id: _, ...values }) => values));
  await models.Book.meta.relations.tags.through.objects.bulkCreate(links);

  const where = (kind: Kind, key: string, value: unknown): Row[] =>
    rows[kind].filter((row) => row[key] === value);
  const one = (kind: Kind, key: string, value: unknown): Row | null => where(kind, key, value)[0] ?? null;
  const linked = (own: 'bookId' | 'tagId', id: number, kind: Kind, other: 'bookId' | 'tagId'): Row[] =>
    links
      .filter((link) => link[own] === id)
      .map((link) => Object.assign(Object.create(one(kind, 'id', link[other])), { through: link }));
  for (const row of rows.Publisher) row.books = where('Book', 'publisherId', row.id);
  for (const row of rows.Tag) row.books = linked('tagId', row.id, 'Book', 'bookId');
  for (const row of rows.Profile) row.author = one('Author', 'id', row.authorId);
  for (const row of rows.Author) {
    row.books = where('Book', 'authorId', row.id);
    row.mentor = one('Author', 'id', row.mentorId);
    row.pupils = where('Author', 'mentorId', row.id);
    row.profile = one('Profile', 'authorId', row.id);
  }
  for (const row of rows.Book) {
    row.author = one('Author', 'id', row.authorId);
    row.publisher = one('Publisher', 'id', row.publisherId);
    row.tags = linked('bookId', row.id, 'Tag', 'tagId').filter((tag) => !tag.hidden);
  }
  return { ...rows, Tag: rows.Tag.filter((tag) => !tag.hidden) };
}

export interface Path {
  readonly steps: readonly { readonly name: string; readonly many: boolean }[];
  /** Undefined where the path ends at a relation. */
  readonly field: string | undefined;
}

export interface Leaf {
  readonly type: 'leaf';
  readonly path: Path;
  readonly lookup: string;
  readonly value: Value | Value[] | boolean;
  /** In place of the value: another column. */
  readonly other?: Path;
}

export type Tree = Leaf | { readonly type: 'and' | 'or' | 'not'; readonly parts: readonly Tree[] };

/** For each to-many prefix of a path, the child that stands for it, or null for a parent with none. */
type Choice = ReadonlyMap<string, Row | null>;

/** Stands for the value in a child that is not there. */
const ABSENT = Symbol('absent');

function prefix({ steps }: Path, length: number): string {
  return steps
    .slice(0, length)
    .map(({ name }) => name)
    .join('__');
}

function rowAt(root: Row, path: Path, length: number, choice: Choice): Row | null {
  let row: Row | null = root;
  for (const [at, { name, many }] of path.steps.slice(0, length).entries())
    row = (many ? choice.get(prefix(path, at + 1)) : (row?.[name] as Row | null)) ?? null;
  return row;
}

function valueAt(root: Row, path: Path, choice: Choice): Value | typeof ABSENT {
  if (path.steps.some(({ many }, at) => many && !choice.get(prefix(path, at + 1)))) return ABSENT;
  return (rowAt(root, path, path.steps.length, choice)?.[path.field ?? 'id'] ?? null) as Value;
}

function pathsIn(tree: Tree): Path[] {
  if (tree.type === 'leaf') return tree.other ? [tree.path, tree.other] : [tree.path];
  return tree.type === 'not' ? [] : tree.parts.flatMap(pathsIn);
}

/** Whether some way of choosing one child for each to-many prefix makes the tree true. */
export function matches(root: Row, tree: Tree, choice: Choice = new Map()): boolean {
  for (const path of pathsIn(tree)) {
    for (const [at, { name, many }] of path.steps.entries()) {
      const key = prefix(path, at + 1);
      if (!many || choice.has(key)) continue;
      const children = (rowAt(root, path, at, choice)?.[name] ?? []) as Row[];
      return (children.length > 0 ? children : [null]).some((child) =>
        matches(root, tree, new Map(choice).set(key, child)),
      );
    }
  }
  return holds(root, tree, choice);
}

function holds(root: Row, tree: Tree, choice: Choice): boolean {
  if (tree.type !== 'leaf') {
    if (tree.type === 'not') return !matches(root, { type: 'and', parts: tree.parts });
    return tree.parts[tree.type === 'and' ? 'every' : 'some']((part) => holds(root, part, choice));
  }
  const { lookup, value, other } = tree;
  const left = valueAt(root, tree.path, choice);
  const isNull = left === null || left === ABSENT;
  if (lookup === 'isnull') return isNull === value;
  if (lookup === 'in') return (value as Value[]).includes(isNull ? null : left);
  if (!other && value === null) return isNull === (lookup === 'exact');
  const right = other ? valueAt(root, other, choice) : value;
  if (left === ABSENT || right === ABSENT) return false;
  if (lookup === 'ne') return left !== right;
  return left !== null && right !== null && COMPARISONS[lookup](left as never, right as never);
}

const COMPARISONS: Record<string, (left: never, right: never) => boolean> = {
  exact: (a, b) => a === b,
  gt: (a, b) => a > b,
  gte: (a, b) => a >= b,
  lt: (a, b) => a < b,
  lte: (a, b) => a <= b,
  range: (a: number, [low, high]: [number, number]) => low <= a && a <= high,
  iexact: (a: string, b: string) => a.toLowerCase() === b.toLowerCase(),
  contains: (a: string, b: string) => a.includes(b),
  icontains: (a: string, b: string) => a.toLowerCase().includes(b.toLowerCase()),
  startswith: (a: string, b: string) => a.startsWith(b),
  istartswith: (a: string, b: string) => a.toLowerCase().startsWith(b.toLowerCase()),
  endswith: (a: string, b: string) => a.endsWith(b),
  iendswith: (a: string, b: string) => a.toLowerCase().endsWith(b.toLowerCase()),
  regex: (a: string, b: string) => new RegExp(b).test(a),
};

/** Every value that a path reaches from a row, without the NULLs. */
export function reach(root: Row, { steps, field = 'id' }: Path): number[] {
  const rows = steps.reduce((found, { name }) => found.flatMap((row) => (row[name] ?? []) as Row[]), [root]);
  return rows.flatMap((row) => (row[field] ?? []) as number[]);
}
