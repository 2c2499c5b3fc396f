import { serve } from '@hono/node-server';
import { migrate } from 'modelsmith';
import { app } from './app.js';
import { db } from './models.js';

await migrate(db, { dir: new URL('migrations', import.meta.url) });

const options = { fetch: app.fetch, hostname: '127.0.0.1', port: Number(process.env.PORT ?? 3000) };
const server = serve(options, ({ port }) => console.log(`Listening on http://127.0.0.1:${port}`));

// Requests finish first, since a closed database refuses new queries.
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => server.close(() => db.close()));
