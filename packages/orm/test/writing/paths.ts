// Every way to write a row, on one model that has every guarantee. It is also the link model of `Shelf.tags`.
import { beforeAll } from '@jest/globals';
import { createModelFactory, type Database, field, SoftDeletable } from 'modelsmith';

// biome-ignore lint/suspicious/noExplicitAny: the paths treat models and values alike, whatever their types
export type Loose = any;

export interface Stock {
  readonly Shelf: Loose;
  readonly Tag: Loose;
  readonly Item: Loose;
  /** How often the model's own `save()` has run. */
  readonly calls: { save: number };
}

/** A plain model has none of what makes a write take more than one statement. */
export function defineStock(db: Database, kind: 'Guarded' | 'Plain'): Stock {
  const define: Loose = createModelFactory({ database: db });
  const calls = { save: 0 };
  const Base = define(`${kind}Base`, { abstract: true, fields: { id: field.id() } });
  const Tag = define(`${kind}Tag`, { extends: Base });
  const tags = field.manyToMany(Tag, { through: `${kind}Item`, relatedName: false });
  const Shelf = define(`${kind}Shelf`, { extends: Base, fields: { tags } });
  const guards = {
    extends: [Base, SoftDeletable],
    tenant: 'orgId',
    defaultScope: (query: Loose) => query.filter({ open: true }),
    validate: ({ low, high }: Loose) => low <= high || 'low is above high',
    methods: {
      save(this: Loose) {
        calls.save++;
        return Base.prototype.save.call(this);
      },
    },
  };
  const Item = define(`${kind}Item`, {
    extends: Base,
    ...(kind === 'Guarded' && guards),
    fields: {
      orgId: field.integer({ default: 1 }),
      sku: field.string({ maxLength: 20, unique: true }),
      low: field.integer({ default: 0, min: 0 }),
      high: field.integer({ default: 100 }),
      note: field.text({ default: 'none' }),
      price: field.decimal({ precision: 6, scale: 2, nullable: true }),
      rank: field.integer({ serverDefault: 7 }),
      data: field.json({ default: {} }),
      open: field.boolean({ default: true }),
      touched: field.boolean({ default: false, onUpdate: true }),
      version: field.version(),
      shelf: field.foreignKey(Shelf, { nullable: true, relatedName: 'items' }),
      tag: field.foreignKey(Tag, { nullable: true, relatedName: false }),
    },
  });
  beforeAll(() => db.createTables());
  return { Shelf, Tag, Item, calls };
}

/** `rows` is `Item.objects`, or else the related set of `shelf`. */
export interface Place extends Stock {
  readonly rows: Loose;
  readonly shelf: Loose;
}

export interface Path {
  insert?(place: Place, values: Loose): Promise<unknown>;
  update?(place: Place, stored: Loose, values: Loose): Promise<unknown>;
  /** Whether it goes through `rows`, and so can be tried on a related set. */
  readonly usesRows?: boolean;
  /** Whether it changes only the row's owner. */
  readonly onlyMoves?: boolean;
}

const UPSERT = { onConflict: { target: ['sku'] } };
const another = ({ Shelf }: Place): Promise<Loose> => Shelf.objects.create({});

/** By the first cell of their row in the manual's table. */
export const PATHS: Readonly<Record<string, readonly Path[]>> = {
  '`create`, `getOrCreate`': [
    { usesRows: true, insert: ({ rows }, values) => rows.create(values) },
    { usesRows: true, insert: ({ rows }, { sku, ...values }) => rows.getOrCreate({ sku }, values) },
  ],
  '`save`, `update`': [
    {
      insert: async ({ Item }, values) => new Item(values).save(),
      update: (_, stored, values) => Object.assign(stored, values).save(),
    },
    { update: (_, stored, values) => stored.update(values) },
  ],
  '`updateOrCreate`': [
    {
      usesRows: true,
      insert: ({ rows }, { sku, ...values }) => rows.updateOrCreate({ sku }, values),
      update: ({ rows }, { sku }, values) => rows.updateOrCreate({ sku }, values),
    },
  ],
  'Nested values': [
    { insert: ({ Shelf }, values) => Shelf.objects.create({ items: [values] }) },
    { insert: async ({ Shelf }, values) => new Shelf({ items: [values] }).save() },
    {
      insert: async ({ Shelf }, values) => new Shelf({ items: [values] }).saveRelated(),
      update: (_, stored, values) => Object.assign(stored, values).saveRelated(),
    },
  ],
  '`bulkCreate`': [
    { usesRows: true, insert: ({ rows }, values) => rows.bulkCreate([values]) },
    { usesRows: true, insert: ({ rows }, values) => rows.bulkCreate([values], { onConflict: 'ignore' }) },
    { insert: ({ Shelf }, values) => Shelf.objects.bulkCreate([{ items: [values] }]) },
  ],
  '`bulkUpdate`': [
    {
      usesRows: true,
      update: ({ rows }, stored, values) => rows.bulkUpdate([Object.assign(stored, values)]),
    },
  ],
  'An upsert': [
    {
      usesRows: true,
      insert: ({ rows }, values) => rows.bulkCreate([values], UPSERT),
      update: ({ rows }, { sku }, values) => rows.bulkCreate([{ sku, ...values }], UPSERT),
    },
    {
      usesRows: true,
      insert: async ({ rows, Item }, values) => rows.bulkCreate([new Item(values)], UPSERT),
      update: async ({ rows, Item }, { sku }, values) =>
        rows.bulkCreate([new Item({ sku, ...values })], UPSERT),
    },
  ],
  '`add`, `set`: instances': [
    {
      insert: async ({ shelf, Item }, values) => shelf.items.add(new Item(values)),
      update: async (place, stored, values) =>
        (await another(place)).items.add(Object.assign(stored, values)),
    },
    {
      update: async (place, stored, values) =>
        (await another(place)).items.set([Object.assign(stored, values)]),
    },
  ],
  '`add`, `set`: keys': [
    { onlyMoves: true, update: async (place, { id }) => (await another(place)).items.add(id) },
    { onlyMoves: true, update: async (place, { id }) => (await another(place)).items.set([id]) },
  ],
  'Link rows': [
    {
      insert: async ({ shelf, Tag }, through) => shelf.tags.add(await Tag.objects.create({}), { through }),
      update: ({ shelf }, { sku, tagId }, values) => shelf.tags.add(tagId, { through: { sku, ...values } }),
    },
    {
      insert: ({ shelf }, through) => shelf.tags.create({}, { through }),
      update: ({ shelf }, { sku, tagId }, values) => shelf.tags.set([tagId], { through: { sku, ...values } }),
    },
  ],
  "A QuerySet's `update`": [
    { usesRows: true, update: ({ rows }, { sku }, values) => rows.filter({ sku }).update(values) },
  ],
};
