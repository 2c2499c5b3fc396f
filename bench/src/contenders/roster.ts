import type { Contender } from './contender.js';

/** Each contender's heading, under the name of its file in this folder. */
export const CONTENDERS = {
  floor: 'Floor',
  modelsmith: 'Modelsmith',
  'drizzle-prepared': 'Drizzle, prepared',
  drizzle: 'Drizzle',
  typeorm: 'TypeORM',
  prisma: 'Prisma',
  sequelize: 'Sequelize',
  mikroorm: 'MikroORM',
} as const;

export type ContenderName = keyof typeof CONTENDERS;

/** Loads one contender, and none of the others' libraries. */
export async function connectContender(name: ContenderName, url: string): Promise<Contender> {
  const { connect }: { connect(url: string): Contender | Promise<Contender> } = await import(`./${name}.js`);
  return connect(url);
}
