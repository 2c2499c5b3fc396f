import { beforeAll, expect } from '@jest/globals';
import { defineModel, field, QueryDefinitionError } from 'modelsmith';
import type { Backend } from '../../../../test/support/backends.js';
import { rejection } from '../../../../test/support/rejection.js';

/** Three shops and their sales, stored before the enclosing block. The last sale is void, and so out of scope. */
export function openSales(backend: Backend) {
  const sent: string[] = [];
  const db = backend.open({ onQuery: ({ sql }) => sent.push(sql) });
  const Shop = defineModel('Shop', {
    database: db,
    orderBy: 'id',
    fields: {
      id: field.id(),
      name: field.text(),
      city: field.text({ nullable: true }),
      takings: field.decimal({ precision: 8, scale: 2, default: '0' }),
    },
  });
  const Sale = defineModel('Sale', {
    database: db,
    orderBy: 'id',
    defaultScope: (query) => query.filter({ isVoid: false }),
    fields: {
      id: field.id(),
      shop: field.foreignKey(Shop, { relatedName: 'sales' }),
      item: field.text(),
      units: field.integer(),
      price: field.decimal({ precision: 6, scale: 2 }),
      isVoid: field.boolean({ default: false }),
    },
  });

  beforeAll(async () => {
    await db.createTables();
    await Shop.objects.bulkCreate([
      { name: 'North', city: 'Oslo' },
      { name: 'South', city: 'Oslo' },
      { name: 'Web' },
    ]);
    const rows = [
      [1, 'tea', 2, '2.50'],
      [1, 'jam', 5, '4.00'],
      [1, 'tea', 5, '2.25'],
      [2, 'tea', 1, '3.00'],
      [2, 'oil', 3, '9.99'],
      [3, 'oil', 9, '9.99'],
    ] as const;
    await Sale.objects.bulkCreate(
      rows.map(([shopId, item, units, price]) => ({ shopId, item, units, price, isVoid: shopId === 3 })),
    );
  });

  return {
    db,
    Shop,
    Sale,
    shops: Shop.objects,
    sales: Sale.objects,
    undone: (work: () => Promise<unknown>) => db.transaction(work, { rollback: true }),
    async expectRefused(message: RegExp, run: () => unknown): Promise<void> {
      sent.length = 0;
      const error = await rejection((async () => run())());
      expect(error.message).toMatch(message);
      expect(error).toBeInstanceOf(QueryDefinitionError);
      expect(sent).toEqual([]);
    },
  };
}
