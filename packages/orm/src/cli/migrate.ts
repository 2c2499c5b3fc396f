import { basename } from 'node:path';
import { applyPending, type MigrationEvent } from '../migrations/migrate.js';
import { resolveMigration } from '../migrations/resolve.js';
import { migrationStatus } from '../migrations/status.js';
import type { Options } from './arguments.js';
import { withModels } from './load-models.js';
import { counted, EXIT, type ExitCode, print, UsageError, warn } from './output.js';
import { type Progress, withProgress } from './progress.js';

export async function up({ models, dir }: Options): Promise<ExitCode> {
  let lineIsOpen = false;
  const report = (event: MigrationEvent, progress: Progress): void => {
    progress.erase();
    progress.show(event.kind === 'waiting' ? 'Waiting' : '');
    lineIsOpen = event.kind === 'started';
    if (event.kind === 'started') process.stdout.write(`Applying ${event.name} ... `);
    else if (event.kind === 'applied') print(`done (${Math.round(event.durationMs)} ms)`);
    else if (event.kind === 'waiting') print('Waiting for another process that is migrating this database.');
    else warn(`Warning: ${event.name} is applied, but is not in ${dir}.`);
  };
  try {
    const names = await withModels(models, ({ engine }) =>
      withProgress(engine, (progress) =>
        applyPending(engine, dir, {
          onProgress: (event) => report(event, progress),
          onStatement: (number, count) => progress.show(`statement ${number} of ${count}`),
        }),
      ),
    );
    print(names.length > 0 ? `Applied ${counted(names.length, 'migration')}.` : 'Nothing to apply.');
    return EXIT.ok;
  } finally {
    if (lineIsOpen) print('failed');
  }
}

export async function status({ models, dir }: Options): Promise<ExitCode> {
  const statuses = await withModels(models, ({ engine }) => migrationStatus(engine, dir));
  if (statuses.length === 0) print(`There are no migrations in ${dir}.`);
  const width = Math.max(...statuses.map(({ name }) => name.length));
  for (const { state, name, recordedAt } of statuses) {
    const time = recordedAt?.toISOString().replace(/\.\d+/, '') ?? '';
    print(`${state.padEnd(7)}  ${name.padEnd(width)}  ${time}`.trimEnd());
  }
  const problems = statuses.flatMap(({ problem }) => problem ?? []);
  for (const problem of problems) print(`\n${problem}`);
  return problems.length > 0 ? EXIT.failed : EXIT.ok;
}

export async function resolve(operand: string | undefined, options: Options): Promise<ExitCode> {
  if (operand === undefined || options.applied === options.pending) {
    throw new UsageError("migrate resolve needs a migration's name, and either --applied or --pending.");
  }
  const name = basename(operand)
    .replace(/\.sql$/i, '')
    .normalize('NFC');
  const state = options.applied ? 'applied' : 'pending';
  await withModels(options.models, ({ engine }) => resolveMigration(engine, options.dir, name, state));
  print(`${name} now counts as ${state}. None of its SQL was run.`);
  return EXIT.ok;
}
