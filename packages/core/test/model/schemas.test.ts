import { expect, test } from '@jest/globals';
import { defineModel, field } from 'modelsmith/core';
import * as z from 'zod';

const Tree = z.object({
  get children() {
    return z.array(Tree);
  },
});
const fields = {
  id: field.id({ type: 'bigint' }),
  version: field.version(),
  small: field.smallInteger({ min: 1, max: 5 }),
  integer: field.integer({ choices: [1, 2], default: 1 }),
  big: field.bigInteger({ choices: [1n, 2n], min: 1n }),
  float: field.float({ min: 0.5, validate: z.number().min(0).multipleOf(0.5) }),
  decimal: field.decimal({ precision: 4, scale: 2, max: '9' }),
  string: field.string({ minLength: 1, maxLength: 9, pattern: /^a/ }),
  email: field.text({ validate: z.email().toLowerCase() }),
  genre: field.text({ choices: ['novel', 'essay'], nullable: true }),
  boolean: field.boolean(),
  uuid: field.uuid(),
  binary: field.binary({ maxLength: 4 }),
  dateTime: field.dateTime({ min: new Date(0) }),
  date: field.date({ max: '2100-01-01' }),
  time: field.time({ choices: ['09:00'] }),
  json: field.json(z.object({ size: z.int().max(3), unit: z.string().transform((unit) => unit.trim()) })),
  tree: field.json(Tree),
  anything: field.json(),
  array: field.array(field.bigInteger({ choices: [7n] }), { minLength: 1, maxLength: 2 }),
  custom: field.custom({
    sqlType: 'int8',
    schema: z.coerce.bigint(),
    toDatabase: String,
    fromDatabase: BigInt,
  }),
  secret: field.text({ hidden: true, default: '' }),
  role: field.text({ readOnly: true, default: 'member' }),
};
const Every = defineModel('Every', { fields, computed: { label: () => 'label' } });
const request = {
  small: 1,
  big: '2',
  float: 1.5,
  decimal: '1.50',
  string: 'ab',
  email: 'a@example.com',
  boolean: false,
  uuid: '123e4567-e89b-12d3-a456-426614174000',
  binary: 'AP8=',
  dateTime: '2024-03-10T12:05:00.000Z',
  date: '2024-03-10',
  time: '09:00:00',
  json: { size: 1, unit: 'cm' },
  tree: { children: [{ children: [] }] },
  anything: [null],
  array: ['7'],
  custom: '5',
};
const described = {
  create: z.toJSONSchema(Every.schemas.create, { io: 'input' }),
  update: z.toJSONSchema(Every.schemas.update, { io: 'input' }),
  output: z.toJSONSchema(Every.schemas.output),
};

test.each(Object.entries(described))('the JSON Schema of %s shows limits and choices', (_name, schema) => {
  expect(schema.properties).toMatchObject({
    small: { type: 'integer', minimum: 1, maximum: 5 },
    integer: { type: 'integer', enum: [1, 2] },
    big: { type: 'string', enum: ['1', '2'], description: 'At least 1.' },
    float: { type: 'number', minimum: 0.5, multipleOf: 0.5, allOf: [{ minimum: 0 }] },
    decimal: { type: 'string', description: 'At most 9. At most 2 digits before the point and 2 after it.' },
    string: { type: 'string', minLength: 1, maxLength: 9, pattern: '^a' },
    email: { type: 'string', format: 'email' },
    genre: { anyOf: [{ type: 'string', enum: ['novel', 'essay'] }, { type: 'null' }] },
    boolean: { type: 'boolean' },
    uuid: { type: 'string', format: 'uuid' },
    binary: { type: 'string', contentEncoding: 'base64', description: 'At most 4 bytes.' },
    dateTime: { type: 'string', format: 'date-time', description: 'At least 1970-01-01T00:00:00.000Z.' },
    date: { type: 'string', format: 'date', description: 'At most 2100-01-01.' },
    time: { type: 'string', enum: ['09:00:00'] },
    json: { type: 'object', properties: { size: { type: 'integer', maximum: 3 } } },
    array: { type: 'array', minItems: 1, maxItems: 2, items: { type: 'string', enum: ['7'] } },
  });
  expect(JSON.stringify(schema)).not.toContain('$ref');
});

test('each schema has its own keys', () => {
  const without = (...names: string[]) => Object.keys(fields).filter((name) => !names.includes(name));
  expect(Object.keys(described.create.properties ?? {})).toEqual(without('id', 'version', 'role'));
  expect(described.create).toMatchObject({ required: Object.keys(request), additionalProperties: false });
  expect(described.update.required).toBeUndefined();
  expect(Object.keys(described.output.properties ?? {})).toEqual([...without('secret'), 'label']);
  expect(described.output.required).toEqual(without('secret'));
});

test('the input schemas give what parse gives, and refuse what it refuses', () => {
  expect(Every.schemas.create.parse(request)).toStrictEqual(Every.parse(request));
  expect(Every.schemas.update.parse({ small: '2' })).toStrictEqual({ small: 2 });
  for (const wrong of [{ role: 'admin' }, { id: '1' }, { big: '3' }, { tree: {} }, { email: 'a' }]) {
    expect(Every.schemas.update.safeParse(wrong).success).toBe(false);
  }
  for (const name of Object.keys(request)) {
    const { [name as 'small']: _missing, ...rest } = request;
    expect(Every.schemas.create.safeParse(rest).error?.issues[0]?.path).toEqual([name]);
  }
});

test('output accepts what toJSON writes, stored or not, and that is what was sent', () => {
  const values = Every.parse(request);
  const far = { ...values, dateTime: new Date(8.64e15) };
  for (const instance of [new Every(values), new Every({ ...values, id: 1n }), new Every(far)]) {
    expect(Every.schemas.output.parse(JSON.parse(JSON.stringify(instance)))).toEqual(instance.toJSON());
  }
  expect(new Every(values).toJSON()).toMatchObject(request);
  expect(Every.schemas.output.safeParse({ ...new Every(values).toJSON(), big: 2n }).success).toBe(false);
});
