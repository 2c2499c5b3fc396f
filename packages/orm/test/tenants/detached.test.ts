import { beforeAll, describe, expect, test } from '@jest/globals';
import { defineModel, field, QueryDefinitionError, TransactionError } from 'modelsmith';
import { backends } from '../../../../test/support/backends.js';

describe.each(backends)('$name, with one connection', (backend) => {
  const db = backend.open({ pool: { max: 1 }, timeouts: { poolMs: 400 } });
  const Log = defineModel('Log', {
    database: db,
    tenant: 'orgId',
    fields: { id: field.id(), orgId: field.integer() },
  });
  const write = () => db.detached(() => db.withTenant(2, () => Log.objects.create({})));
  beforeAll(() => db.createTables());

  test('detached work has no tenant', async () => {
    await expect(db.withTenant(1, () => db.detached(() => Log.objects.count()))).rejects.toThrow(
      QueryDefinitionError,
    );
  });

  test('it is no part of the transaction that started it', async () => {
    const { written } = await db.transaction(async () => ({ written: write() }), { rollback: true });
    await written;
    expect(await db.withTenant(2, () => Log.objects.count())).toBe(1);
  });

  test('a transaction that awaits it is told why neither can end', async () => {
    const stuck = db.transaction(write);
    await expect(stuck).rejects.toThrow(TransactionError);
    await expect(stuck).rejects.toThrow('db.detached');
  });
});
