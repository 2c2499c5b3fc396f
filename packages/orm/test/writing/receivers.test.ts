// What receivers are given, and what they may do with it.
import { beforeAll, describe, expect, test } from '@jest/globals';
import { defineModel, field, QueryDefinitionError, z } from 'modelsmith';
import { backends } from '../../../../test/support/backends.js';

describe.each(backends)('$name', (backend) => {
  const db = backend.open();
  const Job = defineModel('Job', {
    database: db,
    fields: {
      id: field.id(),
      steps: field.array(field.text(), { default: [] }),
      due: field.dateTime({ default: () => new Date(0) }),
      labels: field.custom({
        sqlType: 'text',
        schema: z.set(z.string()),
        toDatabase: (labels) => [...labels].join(),
        fromDatabase: (text) => new Set(text.split(',')),
        default: () => new Set(['new']),
      }),
    },
  });
  beforeAll(() => db.createTables());

  test.each([
    ['preSave', 'alone'],
    ['postSave', 'alone'],
    ['preSave', 'beside another'],
    ['postUpdate', 'beside another'],
  ] as const)('a late %s receiver, %s, is told what each save wrote', async (name, company) => {
    const job = await Job.objects.create({});
    const heard: unknown[] = [];
    const disconnects = [
      Job.signals[name].connect(
        ({ changes }) => heard.push([changes.steps?.to, changes.due?.to, changes.labels?.to]),
        { afterCommit: true },
      ),
      ...(company === 'alone' ? [] : [Job.signals.postSave.connect(() => {})]),
    ];
    const edit = (step: string): void => {
      job.steps.push(step);
      job.due.setTime(job.steps.length);
      job.labels.add(step);
    };
    await db.transaction(async () => {
      edit('packed');
      await job.save();
      edit('never saved');
    });
    for (const disconnect of disconnects) disconnect();
    expect(heard).toEqual([[['packed'], new Date(1), new Set(['new', 'packed'])]]);
  });

  test('so is one of a QuerySet’s update', async () => {
    const heard: unknown[] = [];
    const disconnect = Job.signals.postBulkUpdate.connect(({ values }) => heard.push(values), {
      afterCommit: true,
    });
    const steps = ['packed'];
    await db.transaction(() => Job.objects.update({ steps }, { all: true }).then(() => steps.push('later')));
    disconnect();
    expect(heard).toEqual([{ steps: ['packed'] }]);
  });

  type Write = (job: InstanceType<typeof Job>) => Promise<unknown>;
  test.each<[string, 'preSave' | 'preUpdate', Write]>([
    ['save', 'preSave', (job) => job.save()],
    ['update', 'preUpdate', (job) => job.update({ steps: ['again'] })],
    ['bulkUpdate', 'preSave', (job) => Job.objects.bulkUpdate([job])],
    [
      'a save of a copy',
      'preSave',
      async ({ id, steps }) => (await Job.objects.get({ id })).update({ steps: [`${steps}!`] }),
    ],
    ['a detached save', 'preSave', (job) => db.detached(() => job.save())],
  ])('%s of its own instance by a %s receiver is refused', async (_, name, write) => {
    const job = await Job.objects.create({});
    const disconnect = Job.signals[name].connect(({ instance }) => write(instance));
    await expect(job.update({ steps: ['a'] }).finally(disconnect)).rejects.toThrow(QueryDefinitionError);
    expect((await job.load()).steps).toEqual([]);
  });

  test('so is a delete by a preDelete receiver', async () => {
    const job = await Job.objects.create({});
    const disconnect = Job.signals.preDelete.connect(({ instance }) => instance.delete());
    await expect(job.delete().finally(disconnect)).rejects.toThrow('cannot delete its own instance');
  });

  test('a preSave receiver may save another instance, and its own after the commit', async () => {
    const [job, other] = [new Job({ steps: ['first'] }), new Job()];
    const disconnect = Job.signals.preSave.connect(async ({ instance, created }) => {
      if (instance !== job || !created) return;
      await other.save();
      db.onCommit(() => job.update({ steps: ['second'] }));
    });
    await job.save().finally(disconnect);
    expect(
      await Job.objects
        .filter({ id__in: [job.id, other.id] })
        .orderBy('id')
        .valuesList('steps'),
    ).toEqual([[], ['second']]);
  });
});
