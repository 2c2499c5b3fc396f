import { createDatabase } from 'modelsmith';

const db = createDatabase(process.argv[2]);
await db.raw('create table writes (id integer)');
for (let id = 1; ; id++) {
  // Two rows a transaction, so that half of one would show.
  await db.transaction(async () => {
    await db.raw('insert into writes values ($1)', [id]);
    await db.raw('insert into writes values ($1)', [id]);
  });
  await new Promise((written) => process.stdout.write(`${id}\n`, written));
}
