import { describeChange } from '../dialect/change.js';
import { remindersOf, warningsOf } from '../migrations/cautions.js';
import { lossOf, refuseLosses } from '../migrations/losses.js';
import { type Draft, draftMigration, writeMigration } from '../migrations/make.js';
import type { Options } from './arguments.js';
import { withModels } from './load-models.js';
import { EXIT, type ExitCode, oneLine, print, UsageError, warn } from './output.js';

export async function make(operand: string | undefined, options: Options): Promise<ExitCode> {
  if (options.empty && (options.check || options.rename)) {
    throw new UsageError('--empty goes with neither --check nor --rename.');
  }
  const name = options.check ? undefined : fileName(operand);
  const found = await withModels(options.models, (db) =>
    draftMigration(db, options.dir, options.rename ?? []),
  );
  const draft = options.empty ? { ...found, changes: [] } : found;
  if (draft.changes.length === 0 && !options.empty) {
    print('No changes: the migrations match the models.');
    return EXIT.ok;
  }
  if (name === undefined) {
    print(`The models have changes that no migration holds:${list(draft)}`);
    print("Write one with 'modelsmith migrate make NAME'.");
    return EXIT.failed;
  }
  if (!options['allow-drop']) refuseLosses(draft);
  print(`Wrote ${await writeMigration(draft, name)}${list(draft)}`);
  for (const reminder of remindersOf(draft)) print(`Note: ${oneLine(reminder)}`);
  for (const warning of warningsOf(draft)) warn(`Warning: ${oneLine(warning)}`);
  return EXIT.ok;
}

function fileName(operand: string | undefined): string {
  const name = operand?.trim().replace(/\s+/g, '_').normalize('NFC') ?? '';
  if (/^[\p{L}\p{M}\p{N}_-]+$/u.test(name)) return name;
  throw new UsageError(
    "migrate make needs a name of letters, digits, _ and -, as in 'migrate make add_books'.",
  );
}

function list(draft: Draft): string {
  return draft.changes
    .map(
      (change) =>
        `\n  - ${oneLine(describeChange(change))}${lossOf(change, draft) ? ' (can lose data)' : ''}`,
    )
    .join('');
}
