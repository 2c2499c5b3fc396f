// Two related models change at random, several things at a time, and every migration must keep what is stored.
// MIGRATION_SEEDS=200 runs more.
import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { check, field, index, unique } from 'modelsmith';
import { project } from './project.js';

const [flag, oneOf] = [fc.boolean(), fc.constantFrom];

const version = fc.record({
  parent: oneOf('Owner', 'Keeper'),
  label: oneOf('name', 'title'),
  labelLength: oneOf(10, 20, undefined),
  labelKey: oneOf({}, { unique: true }, { index: true }),
  price: oneOf({ precision: 8, scale: 2 }, { precision: 30, scale: 2 }),
  wideId: flag,
  checked: flag,
  paired: oneOf(undefined, {}, { nullsNotDistinct: true }),
  partial: flag,
  extra: oneOf(undefined, { nullable: true }, { serverDefault: 3 }, { default: 4 }),
  onDelete: oneOf('cascade', 'restrict'),
  optionalOwner: flag,
});

function define(model, v) {
  const Parent = model(
    v.parent,
    {
      id: field.id(v.wideId ? { type: 'bigint' } : {}),
      [v.label]: field.string({ maxLength: v.labelLength, ...v.labelKey }),
      price: field.decimal(v.price),
      boss: field.foreignKey('self', { nullable: true, onDelete: v.onDelete }),
      ...(v.extra && { extra: field.integer(v.extra) }),
    },
    {
      constraints: [
        v.checked && check('labelled', `${v.label} <> ''`),
        v.paired && unique(v.label, 'boss', v.paired),
        v.partial && index('-boss', { name: 'ruled', where: `${v.label} is not null` }),
      ].filter(Boolean),
    },
  );
  model('Pet', { owner: field.foreignKey(Parent, { onDelete: v.onDelete, nullable: v.optionalOwner }) });
}

const tableOf = ({ parent }) => `${parent.toLowerCase()}s`;

describe.each(Array.from({ length: Number(process.env.MIGRATION_SEEDS ?? 3) }, (_, at) => at))(
  'seed %i',
  (seed) => {
    const { db, step } = project();
    const [first, ...later] = fc.sample(version, { seed, numRuns: 6, unbiased: true });

    test('rows, keys, a trigger, a view, an index and the id counter outlast every change', async () => {
      const table = tableOf(first);
      await step((model) => define(model, first));
      await db.raw(`insert into ${table} (${first.label}, price, boss_id${first.extra ? ', extra' : ''})
        select column1, '1.50', column2${first.extra ? ', 1' : ''} from (values ('a', null), ('b', 1), ('c', 1));
      delete from ${table} where id = 3; insert into pets (owner_id) values (1), (2);
      create table log (line text);
      create index by_hand on ${table} (upper(${first.label}));
      create view labels as select ${first.label} as label from ${table};
      create trigger logged after insert on ${table} begin insert into log values (new.${first.label}); end`);

      let previous = first;
      for (const v of later) {
        const renames = [
          v.parent !== previous.parent && `${tableOf(previous)}=${tableOf(v)}`,
          v.label !== previous.label && `${tableOf(v)}.${previous.label}=${v.label}`,
        ];
        const { Pet, drift } = await step((model) => define(model, v), renames.filter(Boolean));
        expect(drift).toEqual([
          `index by_hand of ${tableOf(v)}: the model lacks it`,
          'table log: no model has it',
        ]);
        const paths = [`owner__${v.label}`, 'owner__price', `owner__boss__${v.label}`];
        expect((await Pet.objects.orderBy('id').values(...paths)).map(Object.values)).toEqual([
          ['a', '1.50', null],
          ['b', '1.50', 'a'],
        ]);
        const insert = `insert into ${tableOf(v)} (${v.label}, price${v.extra ? ', extra' : ''}) values ('d', '1.00'${v.extra ? ', 1' : ''})`;
        const seen =
          'select last_insert_rowid() as id, line, (select count(*) from labels) as labels from log';
        expect(await db.transaction(() => db.raw(`${insert}; ${seen}`), { rollback: true })).toEqual([
          { id: 4, line: 'd', labels: 3 },
        ]);
        previous = v;
      }
    });
  },
);
