import { takeLeftOutReport } from './left-out.js';

export default async function globalTeardown() {
  await Promise.all(globalThis.testServers.map((server) => server.stop()));
  const report = takeLeftOutReport();
  if (!report) return;
  console.error(`\n${report}`);
  if (process.env.TEST_REQUIRE_SERVERS)
    throw new Error('TEST_REQUIRE_SERVERS is set, and tests were left out.');
}
