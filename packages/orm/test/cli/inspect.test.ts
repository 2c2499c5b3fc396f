import { readFileSync } from 'node:fs';
import { beforeAll, expect, test } from '@jest/globals';
import { expectToCompile } from './adoption.js';
import { Project, SUCCESS } from './project.js';
import { scratchServer } from './scratch-server.js';

const database = scratchServer();

/** A project with the module that is printed for a fixture, and a program that uses it. */
async function inspected(fixture: string, program: string): Promise<Project> {
  const { url } = await database(readFileSync(new URL(`fixtures/${fixture}`, import.meta.url), 'utf8'));
  const project = new Project(url);
  const printed = await project.run(`inspect ${url}`);
  expect(printed).toMatchObject(SUCCESS);
  expect(printed.stdout).not.toContain(url);
  return project.write('models.ts', printed.stdout).write(
    'program.ts',
    `import * as models from './models.js';
     const answers: unknown[] = [];
     ${program}
     console.log(JSON.stringify(answers));
     await models.db.close();`,
  );
}

async function answersOf(project: Project): Promise<unknown> {
  const ran = await project.script('program.ts');
  expect(ran).toMatchObject(SUCCESS);
  return JSON.parse(ran.stdout);
}

const USE_AWKWARD = `
  const { People, Passports, Events, OrderLines, SalesDeptPeople, Table2ItSOddX: Odd } = models;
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
  for (const Model of Object.values(models.db.models)) answers.push((await Model.objects.all()).length);`;

const USE_LEGACY = `
  const { Bees, Buzzes, CalmBees, Hives, Queens } = models;
  const bee = await Bees.objects.create({ name: 'new bee' });
  await bee.update({ trips: 2 });
  await Buzzes.objects.create({ at: new Date('2024-07-01Z') });
  const hive = await Hives.objects.selectRelated('yard').prefetchRelated('beesByHive').get({ slot: 2 });
  const queen = await Queens.objects.selectRelated('bee').get();
  answers.push(
    [bee.hiveId, bee.honey, bee.words, bee.touched, bee.loadValue],
    [hive.yard?.id, hive.beesByHive.items.map(({ hiveId }) => hiveId)],
    [typeof queen.beeId, queen.bee.name],
    await Bees.objects.filter({ home__label: 'Second' }).count(),
    await CalmBees.objects.count(),
  );`;

let awkward: Project;
let legacy: Project;
beforeAll(async () => {
  awkward = await inspected('awkward.sql', USE_AWKWARD);
  legacy = await inspected('legacy.sql', USE_LEGACY);
});

test('the printed modules compile, with programs that use them', () => expectToCompile(awkward, legacy));

test('defaults, triggers, composite keys and views work through the models', async () => {
  expect(await answersOf(legacy)).toEqual([
    [1, 10, "'bee':2 'new':1", '2024-01-01T00:00:00.000Z', 1],
    [2, [2]],
    ['bigint', 'wax and honey'],
    1,
    2,
  ]);
});

test('awkward names and types give models that work, and a comment for all the rest', async () => {
  expect(await answersOf(awkward)).toEqual([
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
  const unmapped = awkward
    .read('models.ts')
    .match(/\/\/ (?:Not mapped|Mapped in part): .*/g)
    ?.join('\n');
  for (const name of ['events_2024: it is a partition of events', 'bookings_during_excl']) {
    expect(unmapped).toContain(name);
  }
});
