import type { Engine } from '../connection/engine.js';
import type { MigrationDialect } from '../dialect/migrations.js';
import type { Statement } from '../dialect/statements.js';
import { MigrationError } from '../errors.js';
import type { History } from './history.js';
import { type MigrationFile, NO_TRANSACTION } from './migration-file.js';
import { repairAdvice } from './status.js';

/** A file's statements. Throws if one would defeat the runner. */
export function statementsOf(file: MigrationFile, vendor: MigrationDialect): Statement[] {
  const statements = vendor.splitStatements(file.sql);
  for (const statement of statements) {
    const place = `${file.path}, line ${statement.line},`;
    if (vendor.steersTransaction(statement)) {
      throw new MigrationError(
        `${place} starts or ends a transaction, so nothing was applied. Remove the statement: a file runs in ` +
          `one transaction, or with the line '${NO_TRANSACTION}' each of its statements commits by itself.`,
      );
    }
    // The database would read these as part of a name, so the statement might even succeed.
    if (statement.words.some((word) => /[\s\u200b\u2018-\u201d]/.test(word))) {
      throw new MigrationError(
        `${place} has a no-break space, an invisible character or a curly quote outside any string, so nothing ` +
          'was applied. Type the statement again with plain spaces and quotes.',
      );
    }
    const refusal = vendor.refusalOf(statement);
    if (refusal)
      throw new MigrationError(`${place} has ${refusal.has}, so nothing was applied. ${refusal.advice}`);
  }
  return statements;
}

export interface Runner {
  readonly engine: Engine;
  readonly vendor: MigrationDialect;
  readonly history: History;
  /** Hears of each statement as it starts, counted from 1. */
  readonly onStatement?: ((number: number, count: number) => void) | undefined;
}

/** Applies one file and records it, while the caller holds the lock. False if another process was first. */
export async function runFile(
  { engine, vendor, history, onStatement }: Runner,
  file: MigrationFile,
  statements: readonly Statement[],
): Promise<boolean> {
  const session = await vendor.enterFile(engine, statements);
  let running: Statement | undefined;
  const run = async (): Promise<boolean> => {
    if (file.transactional && (await history.read()).some(({ name }) => name === file.name)) return false;
    for (const [at, statement] of statements.entries()) {
      running = statement;
      onStatement?.(at + 1, statements.length);
      await (session.run ? session.run(statement) : engine.script(statement.sql));
    }
    running = undefined;
    await session.finish();
    await (file.transactional ? history.add(file, 'applied') : history.write(file, 'applied'));
    return true;
  };
  if (!file.transactional) await history.add(file, 'started');
  let applied: boolean;
  try {
    applied = await (file.transactional ? engine.transaction(run) : run());
  } catch (cause) {
    // If the connection is gone, these fail too. The row then stays at `started`, which also reads as failed.
    await session.leave().catch(() => {});
    const { reason, needsNoTransaction } = vendor.explainFailure(cause);
    const failure = `failed ${running ? `at line ${running.line}` : 'at its end'}: ${reason}`;
    if (file.transactional) {
      throw new MigrationError(`${file.path} ${failure}\n${aftermath(cause, { needsNoTransaction })}`, {
        cause,
      });
    }
    const detail = `${failure}\n${progressOf(statements, running)}`;
    await history.write(file, 'failed', detail).catch(() => {});
    throw new MigrationError(`${file.path} ${detail}\n${repairAdvice(file.name)}`, { cause });
  }
  await session.leave();
  return applied;
}

function progressOf(statements: readonly Statement[], failed: Statement | undefined): string {
  const done = failed === undefined ? statements : statements.slice(0, statements.indexOf(failed));
  if (done.length === 0) return 'That is its first statement.';
  const lines =
    done.length === 1
      ? `the one at line ${done[0]?.line}`
      : `those at lines ${done[0]?.line} to ${done.at(-1)?.line}`;
  return `Applied: ${done.length} of its ${statements.length} statements, ${lines}.`;
}

function aftermath(error: unknown, { needsNoTransaction }: { needsNoTransaction: boolean }): string {
  // By name, since the engine may belong to another copy of the package.
  if ((error as Error).name === 'CommitUnknownError')
    return "It is applied whole or not at all; 'migrate status' tells which.";
  const advice = needsNoTransaction
    ? `Give that statement a file of its own, with the line '${NO_TRANSACTION}'.`
    : 'Correct the file or the data, and migrate again.';
  return `Nothing of this file was applied. ${advice}`;
}
