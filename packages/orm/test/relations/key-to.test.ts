import { beforeAll, beforeEach, describe, expect, test } from '@jest/globals';
import { count, createModelFactory, defineModel, field, NotLoadedError, ValidationError } from 'modelsmith';
import { backends } from '../../../../test/support/backends.js';

describe.each(backends)('a foreign key to a unique field, on $name', (backend) => {
  const db = backend.open();
  const define = createModelFactory({ database: db });
  const Country = define('Country', {
    fields: {
      id: field.id(),
      code: field.string({ maxLength: 2, unique: true, nullable: true }),
      name: field.text(),
      tours: field.manyToMany('Tour', { through: 'Stop' }),
    },
  });
  const City = define('City', {
    fields: {
      id: field.id(),
      name: field.text(),
      country: field.foreignKey(Country, { to: 'code', nullable: true, relatedName: 'cities' }),
    },
  });
  const Port = define('Port', { fields: { id: field.id(), country: field.foreignKey(Country) } });
  const Tour = define('Tour', { fields: { id: field.id() } });
  const Stop = define('Stop', {
    primaryKey: ['country', 'tour'],
    fields: { country: field.foreignKey(Country, { to: 'code' }), tour: field.foreignKey(Tour) },
  });
  const names = (rows) => rows.map(({ name }) => name);
  let [norway, peru] = [];

  beforeAll(() => db.createTables());
  beforeEach(async () => {
    for (const model of [Stop, Port, City, Country]) await model.objects.delete({ all: true });
    norway = await Country.objects.create({ code: 'NO', name: 'Norway' });
    peru = await Country.objects.create({ code: 'PE', name: 'Peru' });
    await City.objects.bulkCreate([
      { name: 'Oslo', country: norway },
      { name: 'Bergen', country: 'NO' },
      { name: 'Lima', countryId: 'PE' },
      { name: 'Atlantis' },
    ]);
  });

  test('stores that field, and a path that ends at the relation means it', async () => {
    expect(await City.objects.orderBy('id').valuesList('country')).toEqual(['NO', 'NO', 'PE', null]);
    for (const value of [peru, 'PE', (await City.objects.get({ name: 'Lima' })).country])
      expect(names(await City.objects.filter({ country: value }).all())).toEqual(['Lima']);
    expect(names(await City.objects.filter({ country__id: peru.id }).all())).toEqual(['Lima']);
    const inPeru = City.objects.filter({ country__in: Country.objects.filter({ name: 'Peru' }) });
    expect(names(await inPeru.all())).toEqual(['Lima']);
  });

  test('gives a reference that has the field and no pk', async () => {
    const { country } = await City.objects.get({ name: 'Oslo' });
    expect(country.code).toBe('NO');
    expect(() => country.pk).toThrow(NotLoadedError);
    expect(() => country.id).toThrow(NotLoadedError);
    expect(() => new Port({ country })).toThrow(NotLoadedError);
    expect((await country.load()).id).toBe(norway.id);
  });

  test.each(['selectRelated', 'prefetchRelated'])('%s loads both sides', async (load) => {
    const cities = await City.objects[load]('country').orderBy('id').all();
    expect(cities.map(({ country }) => country?.name)).toEqual(['Norway', 'Norway', 'Peru', undefined]);
    const countries = await Country.objects[load]('cities').fields('name').orderBy('id').all();
    expect(countries.map(({ cities }) => names(cities.items))).toEqual([['Oslo', 'Bergen'], ['Lima']]);
  });

  test('counts, adds and removes from the other side', async () => {
    await peru.cities.create({ name: 'Cusco' });
    await peru.cities.add(await City.objects.get({ name: 'Atlantis' }));
    await norway.cities.remove(await City.objects.get({ name: 'Bergen' }));
    const counted = Country.objects.annotate({ n: count('cities') }).orderBy('id');
    expect(await counted.valuesList('n')).toEqual([1, 3]);
  });

  test('a target whose field is null has no rows, and cannot be pointed to', async () => {
    const nowhere = await Country.objects.create({ name: 'Nowhere' });
    expect(await nowhere.cities.all()).toEqual([]);
    await expect(City.objects.create({ name: 'X', country: nowhere })).rejects.toThrow(ValidationError);
    await expect(City.objects.filter({ name: 'Oslo' }).update({ country: nowhere })).rejects.toThrow(
      ValidationError,
    );
  });

  test('serves as an end of a link model', async () => {
    const tour = await Tour.objects.create({});
    await tour.countries.add(norway, peru.id);
    expect(await Stop.objects.orderBy('country').valuesList('countryId')).toEqual(['NO', 'PE']);
    await norway.tours.remove(tour);
    expect(names((await tour.load('countries')).countries.items)).toEqual(['Peru']);
    await tour.countries.set([norway.id]);
    expect(names(await tour.countries.all())).toEqual(['Norway']);
  });
});

test.each([
  ['nam', "names 'nam' in 'to', which is not a field of Place. Did you mean 'name'?"],
  ['name', "needs Place to be unique by 'name'"],
  [['id', 'name'], "needs 'to' to name one field of its target"],
])('to: %j is refused where it is defined', (to, message) => {
  const Place = defineModel('Place', { fields: { id: field.id(), name: field.text() } });
  const fields = { id: field.id(), place: field.foreignKey(Place, { to }) };
  expect(() => defineModel('Sign', { fields })).toThrow(message);
});
