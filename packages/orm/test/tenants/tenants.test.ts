import { beforeAll, beforeEach, describe, expect, test } from '@jest/globals';
import {
  count,
  createModelFactory,
  createSignal,
  definePlugin,
  F,
  ForeignKeyViolationError,
  field,
  ModelDefinitionError,
  QueryDefinitionError,
  TransactionError,
  UniqueViolationError,
  unique,
  ValidationError,
} from 'modelsmith';
import { backends } from '../../../../test/support/backends.js';
import { rejection } from '../../../../test/support/rejection.js';
import type { Loose } from '../writing/paths.js';

describe.each(backends)('$name', (backend) => {
  const db = backend.open();
  const define: Loose = createModelFactory({ database: db });
  const id = field.id();
  const Org = define('Org', { fields: { id } });
  const Owned = define('Owned', {
    abstract: true,
    tenant: 'org',
    orderBy: 'id',
    fields: { id, org: field.foreignKey(Org) },
  });
  const Client = define('Client', {
    extends: Owned,
    constraints: [unique('org', 'name'), unique('org', 'id')],
    fields: {
      name: field.string({ maxLength: 20, default: 'Ann' }),
      slug: field.string({ maxLength: 20, unique: true, nullable: true }),
      parent: field.foreignKey('self', { nullable: true, onDelete: 'setNull' }),
    },
  });
  const Invoice = define('Invoice', {
    extends: Owned,
    fields: { client: field.foreignKey(Client), copies: field.manyToMany(Client, { relatedName: 'copied' }) },
  });
  const Visit = define('Visit', {
    extends: Owned,
    fields: {
      clientNo: field.integer(),
      client: field.foreignKey(Client, { fields: ['org', 'clientNo'], to: ['org', 'id'] }),
    },
  });
  const Plan = define('Plan', { fields: { id, client: field.foreignKey(Client, { nullable: true }) } });
  const one = <T>(work: () => T) => db.withTenant<Loose>(1, work);
  const two = <T>(work: () => T) => db.withTenant<Loose>(2, work);
  const across = <T>(work: () => T) => db.acrossTenants<Loose>(work);
  let [ann, bo]: Loose[] = [];
  beforeAll(async () => {
    await db.createTables();
    await Org.objects.bulkCreate([{ id: 1 }, { id: 2 }]);
  });
  beforeEach(async () => {
    for (const table of ['plans', 'visits', 'invoices', 'clients']) await db.raw(`delete from ${table}`);
    [ann, bo] = [
      await one(() => Client.objects.create({ slug: 'ann' })),
      await two(() => Client.objects.create({ name: 'Bo' })),
    ];
  });

  test('outside both calls, whatever would touch a tenant’s table is refused', async () => {
    const org = await Org.objects.get({ id: 1 });
    const calls = [
      () => Client.objects.unscoped().count(),
      () => Client.objects.create({ org }),
      () => Client.objects.bulkCreate([{ org }], { onConflict: 'ignore' }),
      () => Client.objects.update({ name: 'x' }, { all: true }),
      () => Client.objects.delete({ all: true }),
      () => Org.objects.filter({ clients__name: 'Ann' }).all(),
      () => Org.objects.selectRelated('clients').all(),
      () => org.clients.all(),
      () => Plan.objects.all(),
      () => Plan.objects.create({ client: ann }),
      () => Invoice.meta.relations.copies.through.objects.count(),
      () => ann.update({ name: 'x' }),
      () => ann.delete(),
      () => ann.load(),
    ];
    for (const call of calls) {
      // Run inside first, so that a kept plan cannot let it through.
      await across(() => db.transaction(call, { rollback: true })).catch(() => {});
      expect(await rejection(call())).toMatchObject({
        name: 'QueryDefinitionError',
        reason: 'usage',
        message: expect.stringContaining('withTenant'),
      });
    }
    await Plan.objects.create({});
    expect(await Plan.objects.excludeFields('client').count()).toBe(1);
  });

  test('withTenant takes a value, its text or an instance, and the innermost call wins', async () => {
    const names = (): Promise<string[]> => Client.objects.valuesList('name');
    expect(await db.withTenant('2', names)).toEqual(['Bo']);
    expect(await db.withTenant(await Org.objects.get({ id: 2 }), names)).toEqual(['Bo']);
    expect(await one(async () => [await two(names), await across(names), await names()])).toEqual([
      ['Bo'],
      ['Ann', 'Bo'],
      ['Ann'],
    ]);
    expect(await across(() => one(names))).toEqual(['Ann']);
    for (const none of [null, undefined])
      await expect(db.withTenant(none as never, names)).rejects.toThrow(QueryDefinitionError);
    await expect(db.withTenant('many', names)).rejects.toMatchObject({ reason: 'input' });
    await expect(db.withTenant(1, 'work' as never)).rejects.toThrow('as a function');
  });

  test('a QuerySet takes the tenant when it runs, and a loop when it starts', async () => {
    await one(() => Invoice.objects.bulkCreate([{ client: ann }, { client: ann }]));
    const { query } = await two(() => ({ query: Invoice.objects.prefetchRelated('client') }));
    const rows = await two(() => query.iterate({ batchSize: 1 }));
    const seen = [await one(() => rows.next()), await two(() => rows.next()), await rows.next()];
    expect(seen.map(({ value }) => value?.client.name)).toEqual(['Ann', 'Ann', undefined]);
    expect(
      await Promise.all([
        one(() => Client.objects.getOrNull({ id: ann.id })),
        two(() => Client.objects.getOrNull({ id: ann.id })),
      ]),
    ).toEqual([ann, null]);
  });

  test('a new row gets the tenant, and no other can be given', async () => {
    const early = new Client({ name: 'Early' });
    expect((await two(() => early.save())).orgId).toBe(2);
    expect((await one(() => new Client())).orgId).toBe(1);
    await one(() => Client.objects.create({ name: 'Same', org: 1 }));
    const writes = [
      () => Client.objects.create({ name: 'x', orgId: 2 }),
      () => Client.objects.bulkCreate([{ name: 'x', org: 2 }], { onConflict: { target: ['name'] } }),
      () => ann.update({ orgId: 2 }),
      () => ann.update({ orgId: F('orgId').add(1) }),
      () => Client.objects.update({ org: 2 }, { all: true }),
      () => Client.objects.update({ orgId: F('orgId').add(1) }, { all: true }),
      () => Visit.objects.create({ client: bo }),
      async () => (await Org.objects.get({ id: 2 })).clients.add(ann),
    ];
    for (const write of writes) await expect(one(write)).rejects.toThrow(ValidationError);
    const disconnect = Client.signals.preSave.connect(({ instance }: Loose) => (instance.orgId = 2));
    await expect(one(() => Client.objects.create({ name: 'x' })).finally(disconnect)).rejects.toThrow(
      ValidationError,
    );
    expect(() => Client.parse({ orgId: 1 })).toThrow('read-only');
    expect(Object.keys(Client.schemas.create.shape)).not.toContain('orgId');
  });

  test('a key to another tenant’s row fails as one to a missing row does', async () => {
    const failure = async (clientId: number): Promise<object> => {
      const error = await rejection(one(() => Invoice.objects.create({ clientId })));
      return { ...error, message: error.message };
    };
    expect(await failure(bo.id)).toEqual(await failure(-1));
    expect(await failure(bo.id)).toMatchObject({
      name: 'ForeignKeyViolationError',
      code: '23503',
      fields: ['clientId'],
      constraint: 'invoices_client_id_fkey',
    });
    // The row that it points to is skipped, since the other tenant has that id.
    const rows = [
      { id: bo.id, name: 'x' },
      { name: 'y', parentId: bo.id },
    ];
    await expect(one(() => Client.objects.bulkCreate(rows, { onConflict: 'ignore' }))).rejects.toThrow(
      ForeignKeyViolationError,
    );
    await one(() => Visit.objects.create({ client: ann }));
    for (const client of [bo.id, -1]) {
      const carryOn = () => Invoice.objects.create({ client }).catch(() => {});
      await expect(one(() => db.transaction(carryOn))).rejects.toThrow(TransactionError);
    }
    expect(await across(() => Client.objects.count())).toBe(2);
  });

  test('an upsert keeps to the tenant, whom its target need not name', async () => {
    const [made] = await two(() =>
      Client.objects.bulkCreate([{ name: 'Ann' }], { onConflict: { target: ['name'] } }),
    );
    expect(made.id).not.toBe(ann.id);
    const bySlug = { onConflict: { target: ['slug'] } };
    await expect(
      two(() => Client.objects.unscoped().bulkCreate([{ slug: 'ann', name: 'x' }], bySlug)),
    ).rejects.toThrow(UniqueViolationError);
    await expect(
      across(() => Client.objects.bulkCreate([{ slug: 'ann', name: 'x', org: 2 }], bySlug)),
    ).rejects.toThrow(UniqueViolationError);
    expect({ ...(await one(() => ann.load())) }).toMatchObject({ name: 'Ann', orgId: 1 });
  });

  test('a list that is long enough for COPY gets the tenant, and has its keys checked', async () => {
    const rows = Array.from({ length: 1200 }, () => ({ clientId: ann.id }));
    await expect(one(() => Invoice.objects.bulkCreate([...rows, { clientId: bo.id }]))).rejects.toThrow(
      ForeignKeyViolationError,
    );
    await one(() => Invoice.objects.bulkCreate(rows));
    expect(await across(() => Invoice.objects.groupBy('orgId').annotate({ n: count() }).all())).toEqual([
      { orgId: 1, n: 1200 },
    ]);
  });

  test('reads of several tenants in one tick each keep to their own', async () => {
    const orgs = await Org.objects.orderBy('id').all();
    const read = async (): Promise<unknown> => {
      const gets = [ann, bo].map(({ id }) => Client.objects.getOrNull({ id }));
      const found = await Promise.all([...gets, ...orgs.map((org: Loose) => org.clients.all())]);
      return found.flat().map((client) => client?.name);
    };
    expect(
      await Promise.all([one(read), two(read), across(read), one(read), read().catch(({ name }) => name)]),
    ).toEqual([
      ['Ann', undefined, 'Ann'],
      [undefined, 'Bo', 'Bo'],
      ['Ann', 'Bo', 'Ann', 'Bo'],
      ['Ann', undefined, 'Ann'],
      'QueryDefinitionError',
    ]);
  });

  test('across tenants, a new row gives its tenant, and keys stay within that', async () => {
    await across(async () => {
      await expect(Client.objects.create({ name: 'x' })).rejects.toThrow(ValidationError);
      const invoice = await Invoice.objects.create({ org: 1, client: ann, copies: [ann] });
      const writes = [
        () =>
          Invoice.objects.bulkCreate([
            { org: 2, client: bo },
            { org: 2, client: ann },
          ]),
        () => invoice.copies.add(bo),
        () => bo.invoices.add(invoice.id),
        () => Invoice.objects.update({ client: bo }, { all: true }),
        () => Invoice.objects.update({ org: 2, client: bo }, { all: true }),
        async () => (await Invoice.objects.fields('id').get()).update({ org: 2 }),
        () => Client.objects.filter({ id: ann.id }).update({ org: 2 }),
      ];
      for (const write of writes) await expect(write()).rejects.toThrow(ForeignKeyViolationError);
      await bo.update({ org: 1 });
      await Plan.objects.create({ client: bo });
      expect(await Invoice.objects.values('orgId', 'clientId')).toEqual([{ orgId: 1, clientId: ann.id }]);
    });
    expect(await one(() => Client.objects.count())).toBe(2);
  });

  test('saving a shared row keeps a key that reads as null', async () => {
    await one(() => Plan.objects.create({ client: ann }));
    await two(async () => {
      const plan = await Plan.objects.get();
      expect(plan.client).toBeNull();
      await plan.update({ client: null });
      await bo.plans.clear();
    });
    expect(await across(() => Plan.objects.valuesList('clientId'))).toEqual([ann.id]);
  });

  test('receivers and callbacks keep the tenant of their write', async () => {
    const seen: unknown[] = [];
    const look = async (): Promise<unknown> => seen.push(await Client.objects.valuesList('orgId'));
    const signal = createSignal();
    signal.connect(look, { afterCommit: true });
    const disconnect = Client.signals.postSave.connect(look, { afterCommit: true });
    await one(() =>
      db.transaction(async () => {
        await two(() => bo.update({ name: 'Bob' }));
        await two(() => signal.send());
        await across(() => db.onCommit(look));
        db.onCommit(look);
      }),
    ).finally(disconnect);
    expect(seen).toEqual([[2], [2], [1, 2], [1]]);
  });

  test.each([
    ['names no field', { fields: { id }, tenant: 'orgId' }, 'not a field'],
    [
      'is nullable',
      { fields: { id, orgId: field.integer({ nullable: true }) }, tenant: 'orgId' },
      'nullable',
    ],
    ['is no name', { fields: { id }, tenant: true }, 'must be the name'],
    ['is dropped', { extends: Owned, tenant: null }, 'cannot change or drop'],
    ['is changed', { extends: Owned, tenant: 'id' }, 'cannot change or drop'],
    ['is omitted', { extends: Owned, omit: ['org'] }, 'cannot change or drop'],
    [
      'is missing, beside a required key to one',
      { fields: { id, client: field.foreignKey(Client) } },
      'make the key nullable',
    ],
  ])('a definition is refused whose tenant %s', (_, definition, message) => {
    expect(() => define('Wrong', definition)).toThrow(ModelDefinitionError);
    expect(() => define('Wrong', definition)).toThrow(message);
  });

  test('a plugin that accepts the option keeps it', async () => {
    const seen: unknown[] = [];
    const own = definePlugin({
      name: 'own',
      accepts: { tenant: 'own', view: 'own' },
      created: (_, { settings }) => void seen.push(settings.tenant, settings.view),
    });
    const Legacy = define('Legacy', { plugins: [own], tenant: 'acme', view: 'list', fields: { id } });
    await db.createTables();
    await Legacy.objects.create({});
    expect([seen, await Legacy.objects.count()]).toEqual([['acme', 'list'], 1]);
  });
});
