import { createDatabase, defineModel, field } from 'modelsmith';

const [url, writer = ''] = process.argv.slice(2);
const db = createDatabase(url, { timeouts: { poolMs: 45_000 } });
const Counter = defineModel('Counter', { database: db, fields: { id: field.id(), value: field.integer() } });
const Entry = defineModel('Entry', {
  database: db,
  fields: {
    id: field.id(),
    writer: field.text(),
    step: field.integer(),
    value: field.integer({ unique: true }),
  },
});
await db.createTables();
await Counter.objects.getOrCreate({ id: 1 }, { value: 0 });

let isWanted = true;
process.stdin.on('end', () => (isWanted = false)).resume();
for (let step = 1; isWanted; step++) {
  // A read and two writes, so that a lost update or half of a transaction would show.
  await db.transaction(async () => {
    const counter = await Counter.objects.get({ id: 1 });
    await counter.update({ value: counter.value + 1 });
    await Entry.objects.create({ writer, step, value: counter.value });
  });
  await new Promise((written) => process.stdout.write(`${step}\n`, written));
}
await db.close();
