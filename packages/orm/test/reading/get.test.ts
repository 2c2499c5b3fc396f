import { beforeAll, describe, expect, test } from '@jest/globals';
import { createModelFactory, field, registerModel } from 'modelsmith';
import { backends } from '../../../../test/support/backends.js';

const UUID = '0b0e8f0c-6f0a-4c58-9d5e-1d2f3a4b5c6d';
const VALUES = [1, '1', 2, 1.5, -0, 2 ** 40, Number.NaN, '', 'a', 'A', 'a ', 'x\0', UUID, '2024-02-29', null];

const outcome = (promise) =>
  promise.then(
    (row) => row?.toJSON(),
    ({ name, message }) => ({ name, message }),
  );

describe.each(backends)('get by one field, on $name', (backend) => {
  const db = backend.open();
  const define = createModelFactory({ database: db });
  const Owner = define('Owner', { fields: { id: field.id() } });
  const Item = define('Item', {
    fields: {
      id: field.id(),
      owner: field.oneToOne(Owner),
      big: field.bigInteger({ unique: true }),
      code: field.string({ maxLength: 5, unique: true, nullable: true }),
      grade: field.string({ maxLength: 5, unique: true, choices: ['a', 'b'] }),
      token: field.uuid({ unique: true }),
      day: field.date({ unique: true }),
      size: field.integer(),
    },
  });
  let least = 0;
  const Scoped = define('Scoped', {
    fields: { id: field.id() },
    defaultScope: (query) => query.filter({ id__gt: least }),
  });
  const Note = define('Note', { tenant: 'orgId', fields: { id: field.id(), orgId: field.integer() } });

  beforeAll(async () => {
    await db.createTables();
    const values = { big: 1n, code: 'a', grade: 'a', token: UUID, day: '2024-02-29', size: 1 };
    await Item.objects.create({ ...values, owner: await Owner.objects.create({}) });
    await Scoped.objects.create({});
    await db.withTenant(1, () => Note.objects.create({}));
  });

  test.each(['id', 'owner', 'ownerId', 'big', 'code', 'grade', 'token', 'day', 'size', 'nope'])(
    'answers for %s as a filter does, whichever value came first',
    async (name) => {
      for (const value of [...VALUES, ...VALUES]) {
        const filtered = async () => Item.objects.filter({ [name]: value }).get();
        expect(await outcome(Item.objects.get({ [name]: value }))).toEqual(await outcome(filtered()));
      }
    },
  );

  test('follows a default scope that changes', async () => {
    expect(await Scoped.objects.getOrNull({ id: 1 })).not.toBeNull();
    least = 1;
    expect(await Scoped.objects.getOrNull({ id: 1 })).toBeNull();
  });

  test('follows the tenant', async () => {
    expect(await db.withTenant(1, () => Note.objects.getOrNull({ id: 1 }))).not.toBeNull();
    expect(await db.withTenant(2, () => Note.objects.getOrNull({ id: 1 }))).toBeNull();
    await expect(Note.objects.get({ id: 1 })).rejects.toThrow('no tenant is set');
  });

  test('gives instances of a class that is registered later', async () => {
    await Owner.objects.get({ id: 1 });
    const Registered = registerModel(class extends Owner {});
    expect(await Owner.objects.get({ id: 1 })).toBeInstanceOf(Registered);
  });
});
