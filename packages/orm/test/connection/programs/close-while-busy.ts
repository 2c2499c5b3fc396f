import { setTimeout as sleep } from 'node:timers/promises';
import { createDatabase } from 'modelsmith';

const db = createDatabase(process.argv[2]);
const work = db.transaction(() => sleep(200).then(() => db.raw("select 'finished' as state")));
process.exitCode = 7;
await db.close();
console.log((await work)[0]?.state);
