// These names are in users' databases. A change to any expectation here breaks every one of them.
import { createHash } from 'node:crypto';
import { describe, expect, test } from '@jest/globals';
import { check, createDatabase, defineModel, field, index, off, unique } from 'modelsmith';
import { backends } from '../../../../test/support/backends.js';
import { loosely, relationsOf } from './loosely.js';

const id = field.id();

describe.each(backends)('$name', (backend) => {
  const db = backend.open({ hotReload: true });
  test('of tables and columns', () => {
    const tables = {
      Book: 'books',
      BlogPost: 'blog_posts',
      HTTPLog: 'http_logs',
      UserID: 'user_ids',
      Sha256Sum: 'sha256_sums',
      Truck2: 'truck2s',
      Person: 'persons',
      Bus: 'buses',
      Box: 'boxes',
      Quiz: 'quizes',
      Match: 'matches',
      Dish: 'dishes',
      Category: 'categories',
      Day: 'days',
      PointY: 'point_ys',
      ÉtéCafé: 'été_cafés',
    };
    for (const [name, table] of Object.entries(tables))
      expect(defineModel(name, { fields: { id } }).meta.table).toBe(table);
    const text = field.text();
    const fields = {
      id,
      createdAt: text,
      htmlURL: text,
      line2: text,
      a2B: text,
      snake_case: text,
      _own: text,
    };
    expect(Object.values(defineModel('Row', { fields }).meta.fields).map(({ column }) => column)).toEqual(
      'id created_at html_url line2 a2_b snake_case _own'.split(' '),
    );
  });

  test('of reverse sides, which the types know too', () => {
    interface Models {
      Hub: typeof Hub;
      HTTPLog: typeof HTTPLog;
      X509V3Key: typeof X509V3Key;
      Audit_Entry: typeof Audit_Entry;
      PointY: typeof PointY;
      Z名Box: typeof Z名Box;
    }
    const Base = defineModel('Base', {
      abstract: true,
      database: createDatabase<Models>('pglite:memory'),
      fields: { id },
    });
    const Hub = defineModel('Hub', { extends: Base });
    const Spoke = defineModel('Spoke', {
      abstract: true,
      extends: Base,
      rules: [off('class-name')],
      fields: {
        a: field.foreignKey(Hub),
        b: field.foreignKey(Hub, { relatedName: 'b' }),
        c: field.oneToOne(Hub),
      },
    });
    const HTTPLog = defineModel('HTTPLog', { extends: Spoke });
    const X509V3Key = defineModel('X509V3Key', { extends: Spoke });
    const Audit_Entry = defineModel('Audit_Entry', { extends: Spoke });
    const PointY = defineModel('PointY', { extends: Spoke });
    const Z名Box = defineModel('Z名Box', { extends: Spoke });
    const names = [
      ...(['httpLogs', 'b_http_logs', 'httpLog', 'x509V3Keys', 'b_x509_v3_keys', 'x509V3Key'] as const),
      ...(['audit_entries', 'b_audit_entries', 'audit_entry'] as const),
      ...(['pointYs', 'b_point_ys', 'pointY', 'z名Boxes', 'b_z名_boxes', 'z名Box'] as const),
    ];
    expect(relationsOf(Hub)).toEqual(names satisfies (keyof InstanceType<typeof Hub>)[]);
  });

  backend.testWith('schema', 'indexMethod')('of link models, indexes and constraints', async () => {
    const define = loosely(db);
    const Named = define('Named', { abstract: true, schema: 'names', fields: { id } });
    const Update = define('Update', { extends: Named });
    const Role = define('Role', { abstract: true, fields: { id } });
    const Checked = define('Checked', { abstract: true, constraints: [check('positive', 'id > 0')] });
    const HTTPPage = define('HTTPPage', {
      extends: [Named, Checked],
      fields: {
        slug: field.text({ unique: true }),
        hitCount: field.integer({ index: true }),
        lastUpdate: field.foreignKey(Update as never, { relatedName: false }),
        cover: field.oneToOne(Update as never),
        seeAlso: field.manyToMany('self'),
        updates: field.manyToMany(Update as never, { through: Role }),
      },
      constraints: [
        unique('slug', 'lastUpdate'),
        unique('hitCount', { where: 'id > 9' }),
        index('slug', { using: 'hash' }),
        index('hitCount', 'slug', { unique: true }),
        index('id', { name: 'as_declared' }),
      ],
    });
    define(`A${'a'.repeat(69)}`, { extends: Named });
    await db.createTables();

    const links = [HTTPPage.meta.relations.seeAlso, HTTPPage.meta.relations.updates].map(
      (one) => one?.through?.meta,
    );
    expect(links.map((link) => [link?.name, ...Object.keys(link?.fields ?? {})].join(' '))).toEqual([
      'HTTPPageSeeAlso fromHTTPPageId toHTTPPageId',
      'Role id httpPageId updateRowId',
    ]);
    const found = await db.raw<{ name: string }>(`
      select relname::text as name from pg_class where relnamespace = 'names'::regnamespace and relkind in ('r', 'i')
      union select conname from pg_constraint where connamespace = 'names'::regnamespace and contype <> 'n'`);
    const hash = (text: string): string => createHash('sha256').update(text).digest('hex').slice(0, 8);
    const longTable = `${'a'.repeat(54)}_${hash(`${'a'.repeat(70)}s`)}`;
    const expected = `
      updates updates_pkey
      http_pages http_pages_pkey http_pages_slug_key http_pages_hit_count_idx http_pages_positive as_declared
      http_pages_last_update_id_fkey http_pages_last_update_id_idx http_pages_cover_id_fkey http_pages_cover_id_key
      http_pages_slug_last_update_id_key http_pages_hit_count_${hash('id > 9')}_uidx http_pages_slug_hash_idx
      http_pages_hit_count_slug_uidx
      http_pages_see_also http_pages_see_also_pkey http_pages_see_also_from_http_page_id_fkey
      http_pages_see_also_to_http_page_id_fkey http_pages_see_also_to_http_page_id_idx
      roles roles_pkey roles_http_page_id_update_id_key roles_http_page_id_fkey roles_http_page_id_idx
      roles_update_id_fkey roles_update_id_idx
      ${longTable} ${'a'.repeat(54)}_${hash(`${longTable}_pkey`)}`;
    expect(found.map(({ name }) => name).sort()).toEqual(expected.trim().split(/\s+/).sort());
  });
});
