import fc from 'fast-check';
import { field, z } from 'modelsmith';
import type { Backend } from '../../../../test/support/backends.js';

// Text that means something in an array literal, in JSON or to a decoder.
const AWKWARD = [
  '',
  'NULL',
  'null',
  '42',
  'true',
  '[]',
  '{}',
  '{a,b}',
  '"',
  '\\',
  "'",
  ' a ',
  '\ufeffa',
  '\\x00',
  '\n',
];
const text = fc.oneof(
  fc.constantFrom(...AWKWARD),
  fc.string({ unit: 'binary' }).map((one) => one.replaceAll('\0', '')),
);
const finite = fc.oneof(
  fc.double({ noNaN: true, noDefaultInfinity: true }),
  fc.constantFrom(-0, Number.MIN_VALUE, Number.MAX_VALUE, 0.1 + 0.2),
);
const instant = fc.oneof(
  fc.date({ min: new Date(Date.UTC(-4712, 0, 1)), noInvalidDate: true }),
  fc.date({ min: new Date('0001-01-01'), max: new Date('2100-01-01'), noInvalidDate: true }),
  fc.constantFrom(8.64e15, Date.UTC(-4712, 0, 1), -1, Date.parse('0000-12-31')).map((time) => new Date(time)),
);
const { json } = fc.letrec<{ json: unknown }>((again) => ({
  json: fc.oneof(
    { maxDepth: 3 },
    text,
    // JSON has no negative zero.
    finite.map((number) => number + 0),
    fc.boolean(),
    fc.array(fc.option(again('json')), { maxLength: 3 }),
    fc
      .array(fc.tuple(fc.oneof(text, fc.constant('__proto__')), fc.option(again('json'))), { maxLength: 3 })
      .map((entries) => Object.fromEntries(entries)),
  ),
}));
const digits = (length: number): fc.Arbitrary<string> =>
  fc.bigInt(0n, 10n ** BigInt(length) - 1n).map((number) => String(number).padStart(length, '0'));
const decimal = (whole: number, scale: number): fc.Arbitrary<string> =>
  fc
    .tuple(fc.constantFrom('', '-'), digits(whole), digits(scale))
    .map(([sign, before, after]) => `${BigInt(before + after) === 0n ? '' : sign}${BigInt(before)}.${after}`);
const day = fc.date({ min: new Date('0001-01-01'), max: new Date('9999-12-31'), noInvalidDate: true });

const point = {
  sqlType: 'point',
  schema: z.object({ x: z.number(), y: z.number() }),
  toDatabase: ({ x, y }: { x: number; y: number }): string => `(${x},${y})`,
  fromDatabase(stored: string): { x: number; y: number } {
    const [x = 0, y = 0] = stored.slice(1, -1).split(',').map(Number);
    return { x, y };
  },
};
const flag = {
  sqlType: 'boolean',
  schema: z.enum(['on', 'off']),
  toDatabase: (value: string): boolean => value === 'on',
  fromDatabase: (stored: string): 'on' | 'off' => (stored.startsWith('t') ? 'on' : 'off'),
};
const wrapped = {
  sqlType: 'jsonb',
  schema: z.object({ inner: z.string() }),
  toDatabase: ({ inner }: { inner: string }): string => JSON.stringify(inner),
  fromDatabase: (stored: string): { inner: string } => ({ inner: JSON.parse(stored) }),
};

const nullable = true;
const KINDS = {
  small: [field.smallInteger({ nullable }), fc.integer({ min: -32768, max: 32767 })],
  whole: [field.integer({ nullable }), fc.integer()],
  big: [field.bigInteger({ nullable }), fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n)],
  float: [field.float({ nullable }), finite],
  money: [field.decimal({ precision: 12, scale: 2, nullable }), decimal(10, 2)],
  exact: [field.decimal({ nullable }), decimal(35, 30)],
  string: [field.string({ maxLength: 50, nullable }), text],
  choice: [field.string({ choices: AWKWARD, nullable }), fc.constantFrom(...AWKWARD)],
  text: [field.text({ nullable }), text],
  boolean: [field.boolean({ nullable }), fc.boolean()],
  uuid: [field.uuid({ nullable }), fc.uuid()],
  // A view into a longer buffer, as Node's own buffers often are.
  bytes: [field.binary({ nullable }), fc.uint8Array({ minLength: 1 }).map((bytes) => bytes.subarray(1))],
  instant: [field.dateTime({ nullable }), instant],
  zoneless: [field.dateTime({ withTimezone: false, nullable }), instant],
  day: [field.date({ nullable }), day.map((date) => date.toISOString().slice(0, 10))],
  time: [
    field.time({ nullable }),
    fc.oneof(
      day.map((date) => date.toISOString().slice(11, 19)),
      fc.constantFrom('24:00:00', '23:59:59.999999', '00:00:00.5'),
    ),
  ],
  json: [field.json({ nullable }), json],
  point: [
    field.custom({ ...point, nullable }),
    fc.tuple(fc.integer(), fc.integer()).map(([x, y]) => ({ x, y })),
  ],
  flag: [field.custom({ ...flag, nullable }), fc.constantFrom('on', 'off')],
  wrapped: [field.custom({ ...wrapped, nullable }), text.map((inner) => ({ inner }))],
} as const;

export type Sample = Record<string, unknown>;

/** A field of every kind, and an array of each. They are made in a loop, so all pass for JSON in the types. */
export const sampleFields: Record<string, (typeof KINDS.json)[0]> = {};
const values: Record<string, fc.Arbitrary<unknown>> = {};
for (const [name, [kind, arbitrary]] of Object.entries(KINDS)) {
  const value = fc.option<unknown>(arbitrary, { freq: 8 });
  Object.assign(sampleFields, { [name]: kind, [`${name}List`]: field.array(kind as never, { nullable }) });
  values[name] = value;
  values[`${name}List`] = fc.option(fc.array(value, { maxLength: 4 }), { freq: 8 });
}

const [FIRST, LAST] = [Date.parse('0001-01-01T00:00:00Z'), Date.parse('9999-12-31T23:59:59.999Z')];

/** The nearest value that a database holds which has neither far instants nor a negative zero. */
function tamed(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(tamed);
  if (value instanceof Date) return new Date(Math.min(Math.max(value.getTime(), FIRST), LAST));
  return Object.is(value, -0) ? 0 : value;
}

/** Values for all of `sampleFields`. */
export function sampleFor(backend: Backend): fc.Arbitrary<Sample> {
  const sample = fc.record(values, { noNullPrototype: true });
  if (backend.supports('farInstants')) return sample;
  return sample.map((row) =>
    Object.fromEntries(Object.entries(row).map(([name, value]) => [name, tamed(value)])),
  );
}

/** `sampleFields`, with types that the database has. */
export function sampleFieldsFor(backend: Backend): typeof sampleFields {
  if (backend.dialect !== 'mysql') return sampleFields;
  const own = {
    exact: field.decimal({ precision: 65, scale: 30, nullable }),
    point: field.custom({ ...point, sqlType: 'varchar(30)', nullable }),
    flag: field.custom({ ...flag, sqlType: 'varchar(5)', nullable }),
    wrapped: field.custom({ ...wrapped, sqlType: 'json', nullable }),
  };
  const lists = Object.entries(own).map(([name, kind]) => [
    `${name}List`,
    field.array(kind as never, { nullable }),
  ]);
  return { ...sampleFields, ...own, ...Object.fromEntries(lists) };
}
