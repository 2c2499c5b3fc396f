import { createDatabase } from 'modelsmith';

const db = createDatabase(process.argv[2]);
const work = db.transaction(() => db.raw("select pg_sleep(0.2), 'finished' as state"));
process.exitCode = 7;
await db.close();
console.log((await work)[0]?.state);
