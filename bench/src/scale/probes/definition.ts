import { serve } from '../../child.js';
import { expectThat } from '../../data/answers.js';

const MODELS = 100;
const FIELDS = 12;

/** The time to define the models, over the time to import zod and drizzle-orm. Both start cold. */
export async function measure(url: string): Promise<number> {
  const importStart = performance.now();
  await Promise.all([import('zod'), import('drizzle-orm')]);
  const importing = performance.now() - importStart;

  const { createDatabase, defineModel, field } = await import('modelsmith');
  const database = createDatabase(url);
  const models = [];
  const definitionStart = performance.now();
  for (let n = 0; n < MODELS; n++) {
    const model = defineModel(`Model${n}`, {
      database,
      fields: {
        id: field.id(),
        parent: field.foreignKey(n === 0 ? 'self' : `Model${n - 1}`, { nullable: true }),
        name: field.string({ maxLength: 100, unique: true }),
        status: field.string({ choices: ['draft', 'live'], default: 'draft' }),
        notes: field.text({ nullable: true }),
        quantity: field.integer({ min: 0 }),
        weight: field.float(),
        price: field.decimal({ precision: 10, scale: 2 }),
        active: field.boolean({ default: true }),
        token: field.uuid(),
        details: field.json(),
        createdAt: field.dateTime({ default: () => new Date() }),
      },
    });
    models.push(model);
  }
  const defining = performance.now() - definitionStart;

  for (const { meta } of models) expectThat(Object.keys(meta.fields).length === FIELDS, `${FIELDS} fields`);
  await database.close();
  return defining / importing;
}

serve({ measure });
