import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import {
  adopt,
  edit,
  expectEqualCopy,
  expectInStep,
  expectToCompile,
  up,
} from '../../packages/orm/test/cli/adoption.js';
import { SUCCESS } from '../../packages/orm/test/cli/project.js';
import { scratchServer } from '../../packages/orm/test/cli/scratch-server.js';

// The sample databases are not ours to ship. SAMPLE_DATABASES names a folder that holds them.
const folder = process.env.SAMPLE_DATABASES;
const database = scratchServer();

/** Chinook's script makes and enters a database of its own. */
function read(...files: string[]): string {
  const script = files.map((file) => readFileSync(join(folder ?? '', file), 'utf8')).join('\n');
  return script.replace(/^(?:\\c |(?:DROP|CREATE) DATABASE ).*/gm, '');
}

(folder ? test : test.skip).each([
  {
    name: 'Chinook',
    files: ['chinook/Chinook_PostgreSql_SerialPKs.sql'],
    rows: 15_607,
    changes: [
      ['artistId: field.id()', "artistId: field.id({ type: 'bigint' })"],
      ["table: 'album'", "table: 'record'"],
    ],
    renames: '--rename album=record',
  },
  {
    name: 'Northwind',
    files: ['northwind/northwind.sql'],
    rows: 3362,
    changes: [
      ['shipperId: field.smallInteger(', 'shipperId: field.integer('],
      ["table: 'orders'", "table: 'sales'"],
    ],
    renames: '--rename orders=sales',
  },
  {
    name: 'Pagila',
    files: ['pagila/pagila-schema.sql', 'pagila/pagila-data.sql'],
    rows: 49_636,
    changes: [
      ['languageId: field.integer(', 'languageId: field.bigInteger('],
      ["'NC-17'", "'NC-17', 'unrated'"],
      ["table: 'city'", "table: 'town'"],
    ],
    renames: '--rename city=town',
  },
])(
  '$name is adopted whole, copied through its models, and changed',
  async ({ files, rows, changes, renames }) => {
    const [original, copy] = [await database(read(...files)), await database()];
    const before = await original.dump();
    const project = await adopt(original);
    expect(await original.dump()).toBe(before);
    await expectToCompile(project);
    await expectInStep(project, original, copy);
    await original.psql(
      "select format('refresh materialized view %I', matviewname) from pg_matviews \\gexec",
    );
    expect(await expectEqualCopy(project, original, copy)).toBe(rows);

    edit(project, ...changes);
    expect(await project.run(`migrate make next ${renames}`)).toMatchObject(SUCCESS);
    await up(project, original);
    await expectInStep(project, original, copy);
  },
);

(folder ? test : test.skip)("Chinook's models leave nothing out, and answer as SQL does", async () => {
  const project = await adopt(await database(read('chinook/Chinook_PostgreSql_SerialPKs.sql')));
  expect(project.read('models.ts')).not.toContain('Not mapped');
  project.write(
    'ask.ts',
    `import { Artist, Employee, Track, db } from './models.js';
     const names = await Track.objects.filter({ album__artist__name: 'Pearl Jam', playlists__name: 'Grunge' })
       .orderBy('trackId').valuesList('name');
     const byHand = await db.raw<{ name: string }>(\`
       select t.name from track t join album using (album_id) join artist a using (artist_id)
       join playlist_track using (track_id) join playlist p using (playlist_id)
       where a.name = 'Pearl Jam' and p.name = 'Grunge' order by track_id\`);
     console.log(JSON.stringify([
       Object.keys(db.models).length,
       names.length > 0 && names.join() === byHand.map(({ name }) => name).join(),
       await Employee.objects.filter({ reportsTo__lastName: 'Adams' }).count(),
       (await Artist.objects.create({ name: 'New' })).artistId,
     ]));
     await db.close();`,
  );
  const [asked] = await Promise.all([project.script('ask.ts'), expectToCompile(project)]);
  expect(asked).toMatchObject(SUCCESS);
  expect(JSON.parse(asked.stdout)).toEqual([11, true, 2, 276]);
});
