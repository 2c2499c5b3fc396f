// Stores one row, changes it in place, and prints every row as this process reads it.
import { createDatabase, defineModel, field } from 'modelsmith';

const db = createDatabase(process.argv[2]);
const Moment = defineModel('Moment', {
  database: db,
  fields: {
    id: field.id(),
    day: field.date(),
    zoneless: field.dateTime({ withTimezone: false }),
    instants: field.array(field.dateTime()),
    big: field.bigInteger(),
  },
});
await db.createTables();
const at = new Date('2024-03-10T09:30:00.123Z');
const { id } = await Moment.objects.create({
  day: '2024-03-10',
  zoneless: new Date(0),
  instants: [at],
  big: 1n,
});
const own = await Moment.objects.get({ id });
own.zoneless.setTime(at.getTime());
await own.save();

function canGenerateCode(): boolean {
  try {
    return new Function('return true')();
  } catch {
    return false;
  }
}

const rows = await Moment.objects.filter({ zoneless: at, day: '2024-03-10' }).orderBy('id').all();
const stored = await db.raw<{ text: string }>("select concat(zoneless, '') as text from moments");
console.log(
  JSON.stringify({
    offset: at.getTimezoneOffset(),
    generates: canGenerateCode(),
    rows,
    changes: rows.flatMap((row) => Object.keys(row.changes())),
    stored: stored.map(({ text }) => text),
  }),
);
await db.close();
