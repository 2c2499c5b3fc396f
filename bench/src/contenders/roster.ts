import type { DatabaseName } from '../data/tables.js';
import type { Contender } from './contender.js';

interface Entry {
  readonly title: string;
  /** The packages whose versions the report gives. */
  readonly packages: readonly string[];
  /** Whether it needs Node 22 or later. */
  readonly needsNewNode?: boolean;
}

/** Each contender, under the name of its file in this folder. */
const ENTRIES = {
  floor: { title: 'Floor', packages: [] },
  modelsmith: { title: 'Modelsmith', packages: ['modelsmith', 'drizzle-orm', 'zod'] },
  'modelsmith-singly': { title: 'Modelsmith, no merging or COPY', packages: [] },
  'modelsmith-earlier': { title: 'Modelsmith, earlier', packages: [] },
  'drizzle-prepared': { title: 'Drizzle, prepared', packages: ['drizzle-orm'] },
  orchid: { title: 'Orchid', packages: ['orchid-orm', 'pg'] },
  kysely: { title: 'Kysely', packages: ['kysely', 'pg'], needsNewNode: true },
  drizzle: { title: 'Drizzle', packages: ['drizzle-orm'] },
  typeorm: { title: 'TypeORM', packages: ['typeorm', 'pg'] },
  prisma: { title: 'Prisma', packages: ['@prisma/client', 'pg'] },
  sequelize: { title: 'Sequelize', packages: ['sequelize', 'pg'] },
  mikroorm: { title: 'MikroORM', packages: ['@mikro-orm/postgresql'], needsNewNode: true },
};

export type ContenderName = keyof typeof ENTRIES;

export const CONTENDERS: Readonly<Record<ContenderName, Entry>> = ENTRIES;

/** Those that run on every database. The floor and Drizzle have a folder for each of the others. */
export const EVERYWHERE: readonly ContenderName[] = ['floor', 'modelsmith', 'drizzle'];

/** Loads one contender, and none of the others' libraries. */
export async function connectContender(
  name: ContenderName,
  url: string,
  database: DatabaseName = 'postgres',
): Promise<Contender> {
  const folder = database === 'postgres' || name.startsWith('modelsmith') ? '.' : `./${database}`;
  const { connect }: { connect(url: string): Contender | Promise<Contender> } = await import(
    `${folder}/${name}.js`
  );
  return connect(url);
}
