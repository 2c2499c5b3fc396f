import { beforeAll, describe, expect, test } from '@jest/globals';
import { count, createModelFactory, field, QueryDefinitionError } from 'modelsmith';
import { backends } from '../../../../test/support/backends.js';

describe.each(backends)('on $name', (backend) => {
  const db = backend.open();
  const define = createModelFactory({ database: db });
  const Sensor = define('Sensor', { fields: { id: field.id(), name: field.text() } });
  const fields = { sensor: field.foreignKey(Sensor), level: field.integer() };
  const Reading = define('Reading', { primaryKey: [], fields });
  const Peak = define('Peak', { view: true, fields });
  const levels = (rows) => rows.map(({ level }) => level);
  let [sensor] = [];

  beforeAll(async () => {
    await db.createTables();
    await db.raw(
      'create view peaks as select sensor_id, max(level) as level from readings group by sensor_id',
    );
    sensor = await Sensor.objects.create({ name: 'roof' });
    await Sensor.objects.create({ name: 'cellar' });
    await Reading.objects.bulkCreate([5, 3, 5].map((level) => ({ sensor, level })));
    await sensor.readings.create({ level: 9 });
  });

  describe('a model without a key', () => {
    test('keeps equal rows apart, and pages through them in one order', async () => {
      expect(levels((await Reading.objects.paginate({ size: 3 })).items)).toEqual([3, 5, 5]);
      expect(levels([await Reading.objects.first(), await Reading.objects.last()])).toEqual([3, 9]);
    });

    test('can be reached through a relation', async () => {
      for (const load of ['selectRelated', 'prefetchRelated'])
        expect(levels((await Sensor.objects[load]('readings').get({ name: 'roof' })).readings.items)).toEqual(
          [3, 5, 5, 9],
        );
      expect(await Sensor.objects.filter({ readings: null }).valuesList('name')).toEqual(['cellar']);
      expect(
        await Sensor.objects
          .annotate({ n: count('readings') })
          .orderBy('id')
          .valuesList('n'),
      ).toEqual([4, 0]);
    });

    test('is updated and deleted by a filter', async () => {
      await Reading.objects.create({ sensor, level: 0 });
      expect(await Reading.objects.filter({ level: 0 }).update({ level: 1 })).toBe(1);
      expect(await Reading.objects.filter({ level: 1 }).delete()).toBe(1);
    });

    test.each([
      ['pk', async (row) => row.pk],
      ['update', (row) => row.update({ level: 6 })],
      ['delete', (row) => row.delete()],
      ['load', (row) => row.load()],
      ['bulkUpdate', (row) => Reading.objects.bulkUpdate([Object.assign(row, { level: 6 })])],
      ['add', (row) => sensor.readings.add(row)],
      ['a filter on pk', async () => Reading.objects.filter({ pk: 1 })],
      ['a sliced delete', () => Reading.objects.filter({ level: 5 }).limit(1).delete()],
      ['cursorPage', () => Reading.objects.cursorPage({ size: 2 })],
    ])('refuses %s', async (_, call) => {
      await expect(call(await Reading.objects.first())).rejects.toThrow('Reading has no primary key');
      expect(levels(await Reading.objects.orderBy('level').all())).toEqual([3, 5, 5, 9]);
    });

    test('cannot be the target of a plain foreign key', () => {
      const pointing = { id: field.id(), reading: field.foreignKey(Reading) };
      expect(() => define('Alarm', { fields: pointing })).toThrow('needs Reading to have a key of one field');
    });
  });

  describe('a view', () => {
    test('is read like a table', async () => {
      const peak = await Peak.objects.selectRelated('sensor').get({ level__gt: 5 });
      expect([peak.sensor.name, peak.level]).toEqual(['roof', 9]);
    });

    test.each([
      ['create', () => Peak.objects.create({ sensor, level: 1 })],
      ['bulkCreate', () => Peak.objects.bulkCreate([{ sensor, level: 1 }])],
      ['update', () => Peak.objects.update({ level: 1 }, { all: true })],
      ['delete', () => Peak.objects.delete({ all: true })],
      ['save', async () => Object.assign(await Peak.objects.first(), { level: 1 }).save()],
      ['a related create', () => sensor.peaks.create({ level: 1 })],
    ])('refuses %s', async (_, call) => {
      await expect(call()).rejects.toThrow(QueryDefinitionError);
      await expect(call()).rejects.toThrow(/view/);
    });
  });
});
