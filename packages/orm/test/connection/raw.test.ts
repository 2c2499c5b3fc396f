import { describe, expect, test } from '@jest/globals';
import { backends } from '../../../../test/support/backends.js';

describe.each(backends)('$name', (backend) => {
  const db = backend.open();
  test('smoke', async () => {
    expect(await db.raw('select $1::int as a, $2::jsonb as b, $3::text[] as c', [1, [1], ['x']])).toEqual([
      { a: 1, b: [1], c: ['x'] },
    ]);
  });
  test('more', async () => {
    await expect(db.raw('select $1::int', ['x'])).rejects.toThrow('invalid');
    expect(
      await db.transaction(() => db.raw('select $1 as a, now() > $2 as b', ['\ufeffx', new Date(0)])),
    ).toEqual([{ a: '\ufeffx', b: true }]);
  });
});
