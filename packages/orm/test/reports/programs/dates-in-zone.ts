// Prints what some date expressions give on the database at the first argument. The test chooses the zones.
import { createDatabase, defineModel, F, field } from 'modelsmith';

const db = createDatabase(process.argv[2] as string);
const Event = defineModel('Event', {
  database: db,
  fields: { id: field.id(), at: field.dateTime(), bare: field.dateTime({ withTimezone: false }) },
});
await db.createTables();
const instants = ['2020-12-31T23:30Z', '2024-02-29T00:30Z', '2024-03-30T11:00Z'].map(
  (text) => new Date(text),
);
await Event.objects.bulkCreate(instants.map((at) => ({ at, bare: at })));

const query = Event.objects.orderBy('id');
const nextDay = F('bare').add({ days: 1 }, { zone: 'Europe/Paris' });
console.log(
  JSON.stringify({
    offset: instants[0].getTimezoneOffset(),
    in2020: await query.filter({ at__year: 2020, bare__year: 2020 }).valuesList('id'),
    leapDay: await query.filter({ at__date: '2024-02-29', bare__date: '2024-02-29' }).valuesList('id'),
    weeks: await query.valuesList('at__week'),
    nextDays: await query.annotate({ nextDay }).valuesList('nextDay'),
  }),
);
await db.close();
