// Feeds each parser text made of its own signs, and prints how often it gave a result and how often it refused.
import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { createDatabase, defineModel, field, ModelsmithError } from 'modelsmith';
import { splitStatements as splitMysql } from '../../../src/dialect/mysql/syntax/statements.js';
import { splitStatements as splitPostgres } from '../../../src/dialect/postgres/values/script-text.js';
import { parseTimestamp, readTimestamp } from '../../../src/dialect/postgres/values/timestamp-text.js';
import { decodeArray } from '../../../src/dialect/postgres/values/wire-types.js';
import { splitStatements as splitSqlite } from '../../../src/dialect/sqlite/syntax/sql-text.js';
import { decodeText } from '../../../src/migrations/decode.js';

const [url, runs, seed] = process.argv.slice(2);
const tallies: Record<string, { results: number; refusals: number }> = {};

/** Mostly the given pieces, now and then any character, and rarely one piece thousands of times. */
function textOf(pieces: string, maxLength = 8): fc.Arbitrary<string> {
  const piece = fc.constantFrom(...pieces.split('|'));
  const part = fc.oneof(
    { weight: 200, arbitrary: piece },
    { weight: 10, arbitrary: fc.constantFrom('\0', '\n', '\ud800', 'é', '__proto__') },
    { weight: 10, arbitrary: fc.string({ unit: 'binary', maxLength: 2 }) },
    { weight: 1, arbitrary: piece.map((text) => text.repeat(20_000)) },
  );
  return fc.array(part, { maxLength, size: 'max' }).map((parts) => parts.join(''));
}

async function fuzz<T>(name: string, inputs: fc.Arbitrary<T>, parse: (input: T) => unknown): Promise<void> {
  const tally = { results: 0, refusals: 0 };
  tallies[name] = tally;
  const property = fc.asyncProperty(inputs, async (input) => {
    try {
      await parse(input);
      tally.results++;
    } catch (error) {
      if (!(error instanceof ModelsmithError)) throw error;
      assert.match(error.message, /^.{1,25000}$/);
      tally.refusals++;
    }
  });
  await fc.assert(property, { numRuns: Number(runs), seed: Number(seed), endOnFailure: true });
}

const db = createDatabase(url);
const Post = defineModel('Post', {
  database: db,
  fields: {
    id: field.id(),
    title: field.text({ default: '' }),
    at: field.dateTime({ nullable: true }),
    price: field.decimal({ nullable: true }),
    data: field.json({ nullable: true }),
    tags: field.array(field.integer(), { nullable: true }),
    parent: field.foreignKey('self', { nullable: true, relatedName: 'replies' }),
  },
});
await db.createTables();
await Post.objects.bulkCreate([{}, {}]);

// Nothing connects: a URL is only read.
const address = textOf('a|:|@|,|/|[|]|::1|5432|%|%2F|%00|#|?', 5);
const parameter = fc.tuple(
  fc.constantFrom(
    ...'host port hostaddr sslmode ssl options max require_auth timezone a.b connect_timeout x'.split(' '),
  ),
  textOf('1|,|require|!|md5|%|=|&|-|+|UTC|:', 3),
);
await fuzz('urls', fc.tuple(address, fc.array(parameter, { maxLength: 2 })), ([start, pairs]) =>
  createDatabase(`postgres://${start}?${pairs.map((pair) => pair.join('=')).join('&')}`).close(),
);

const value = textOf('1|-|.|e|,|2024-02-30|2024-02-01|T|00:00|Z|true|null|%|\\|{|[|99999999999', 4);
const step = textOf(
  'id|title|at|data|tags|parent|replies|year|date|in|gt|isnull|contains|hasKey|0|_|-|constructor',
  1,
);
const path = fc.array(step, { minLength: 1, maxLength: 4 }).map((steps) => steps.join('__'));
await fuzz(
  'paths',
  fc.tuple(path, fc.oneof(value, fc.jsonValue({ maxDepth: 2 })), fc.boolean()),
  ([key, given, sorts]) =>
    (sorts ? Post.objects.orderBy(key as never) : Post.objects.filter({ [key]: given } as never)).toSQL(),
);

const filter =
  'id id__in title__contains at at__range at__year price__gt data data__a tags parent__isnull'.split(' ');
const pairs = fc.array(fc.tuple(fc.oneof(fc.constantFrom(...filter, 'orderBy'), path), value), {
  maxLength: 3,
});
await fuzz('fromQuery', pairs, (given) =>
  Post.objects.fromQuery(given, { filter, orderBy: ['id'] } as never).toSQL(),
);

// A cursor's checksum is no secret, so damage can come with a right one.
const checksum = (payload: string): string =>
  createHash('sha256')
    .update(
      JSON.stringify([
        'posts',
        [
          [['at'], false, false],
          [['id'], false, false],
        ],
        payload,
      ]),
    )
    .digest('base64url')
    .slice(0, 11);
const payload = fc
  .oneof(fc.tuple(fc.option(value), fc.oneof(value, fc.constant('1'))), fc.jsonValue({ maxDepth: 2 }))
  .map((values) => Buffer.from(JSON.stringify(values)).toString('base64url'));
const cursor = fc.oneof(
  value,
  payload.map((text) => `${text}.${checksum(text)}`),
);
await fuzz('cursors', cursor, (after) => Post.objects.orderBy('at').cursorPage({ size: 1, after }));

await fuzz(
  'scripts',
  textOf(`;|'|"|E'|\\|$$|$a$|--|/*|*/|(|)| |\r|begin |atomic |case |end |create trigger |#|[|\`|x`, 20),
  (script) => {
    const text = decodeText(Buffer.from(script), 'script.sql');
    for (const split of [splitPostgres, splitSqlite, splitMysql])
      for (const { sql } of split(text)) assert.ok(text.includes(sql));
  },
);

await fuzz('arrays', textOf('{|}|,|"|\\|NULL|a|[0:1]=', 12), (text) => decodeArray(text, undefined, ','));

const timestamp = fc.tuple(
  fc.constantFrom('2024-03-10 12:30:45', '0001-01-01 00:00:00', '294276-12-31 23:59:59', ''),
  textOf('.|1|999|+|-|00|:30| BC|Z|infinity', 4),
);
await fuzz(
  'timestamps',
  timestamp.map((parts) => parts.join('')),
  (text) => {
    const bytes = Buffer.from(text);
    const read = readTimestamp(bytes, 0, bytes.length);
    assert.equal(read.getTime(), parseTimestamp(text).getTime());
  },
);

await db.close();
console.log(JSON.stringify(tallies));
