import { readFileSync } from 'node:fs';
import { describe, expect, test } from '@jest/globals';
import { createDatabase } from 'modelsmith';
import { postgres } from '../../../../test/support/backends.js';
import { expectToCompile } from './adoption.js';
import { Project, SUCCESS } from './project.js';

/** Inspects a database, then compiles the printed module with a program that uses it, and runs both. */
async function inspectAndUse(url: string, dump: string, program: string): Promise<[string, unknown]> {
  const db = createDatabase(url);
  await db.raw(dump).finally(() => db.close());
  const project = new Project(url);
  const printed = await project.run(`inspect ${url}`);
  expect(printed).toMatchObject(SUCCESS);
  expect(printed.stdout).not.toContain(url);

  project.write('models.ts', printed.stdout).write(
    'program.ts',
    `import * as models from './models.js';
     const answers: unknown[] = [];
     ${program}
     console.log(JSON.stringify(answers));
     await models.db.close();`,
  );
  const [ran] = await Promise.all([project.script('program.ts'), expectToCompile(project)]);
  expect(ran).toMatchObject(SUCCESS);
  return [printed.stdout, JSON.parse(ran.stdout)];
}

describe('an awkward schema', () => {
  const url = postgres.url();

  test('gives models that compile and work, and a comment for all the rest', async () => {
    const [source, answers] = await inspectAndUse(
      url,
      readFileSync(new URL('fixtures/awkward.sql', import.meta.url), 'utf8'),
      `const { People, Passports, Events, OrderLines, SalesDeptPeople, Table2ItSOddX: Odd } = models;
       const ann = await People.objects.create({
         email: 'a@x', moods: ['sad', "it's ok"], address: '10.0.0.1', grid: '{{1},{2}}', settings: '1', price: '2.50',
       });
       const [bob] = await People.objects.bulkCreate([{ email: 'b@x', mood: 'sad', boss: ann, place: '(1,2,3)' }]);
       await ann.update({ code: 'abc', mood: "it's ok" });
       await ann.friends.add(bob!);
       await Passports.objects.create({ person: ann, number: 'P1' });
       answers.push(await People.objects.filter({ passports__number: 'P1', friends__mood__in: ['sad'] })
         .values('mood', 'moods', 'score', 'tags', 'address', 'grid', 'settings', 'doublePrice', 'ticket'));
       answers.push(await People.objects.filter({ boss__email: 'a@x' }).valuesList('place'));
       await Events.objects.create({ id: 1n, at: new Date('2024-06-01T00:00Z') });
       await OrderLines.objects.create({ orderNo: 1n, line: 2 });
       await SalesDeptPeople.objects.create({ email: 'a@x' });
       await Odd.objects.create({ saveValue: 's', aB: '1', aBValue: '2', 名前: 'n', personRef: ann });
       answers.push(await Odd.objects.values('saveValue', 'aBValue', '名前', 'backSlash', 'personRef__email'));
       for (const Model of Object.values(models.db.models)) answers.push((await Model.objects.all()).length);`,
    );
    expect(answers).toEqual([
      [
        {
          mood: "it's ok",
          moods: ['sad', "it's ok"],
          score: 7,
          tags: [],
          address: '10.0.0.1',
          grid: '{{1},{2}}',
          settings: '1',
          doublePrice: '5.00',
          ticket: 1,
        },
      ],
      ['(1,2,3)'],
      [
        {
          saveValue: 's',
          aBValue: '2',
          名前: 'n',
          backSlash: `\`\${process.exit(4)}\` \\ 'q'`,
          personRef__email: 'a@x',
        },
      ],
      ...[1, 0, 0, 1, 1, 0, 0, 0, 0, 1, 1, 2, 0, 1],
    ]);
    const unmapped = source.match(/\/\/ (?:Not mapped|Mapped in part): .*/g)?.join('\n');
    for (const name of ['events_2024: it is a partition of events', 'bookings_during_excl']) {
      expect(unmapped).toContain(name);
    }
  });
});
