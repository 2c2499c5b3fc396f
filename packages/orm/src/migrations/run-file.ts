import type { Engine } from '../connection/engine.js';
import { NEEDS_NO_TRANSACTION, runnerSql } from '../dialect/postgres/schema/migration-history.js';
import { copiesThroughClient, steersTransaction } from '../dialect/postgres/session/statement-kinds.js';
import { type Statement, splitStatements } from '../dialect/statements.js';
import { MigrationError } from '../errors.js';
import type { History } from './history.js';
import { type MigrationFile, NO_TRANSACTION } from './migration-file.js';
import { repairAdvice } from './status.js';

/** A file's statements. Throws if one would defeat the runner. */
export function statementsOf(file: MigrationFile): Statement[] {
  const statements = splitStatements(file.sql);
  for (const statement of statements) {
    const place = `${file.path}, line ${statement.line},`;
    if (steersTransaction(statement)) {
      throw new MigrationError(
        `${place} starts or ends a transaction, so nothing was applied. Remove the statement: a file runs in ` +
          `one transaction, or with the line '${NO_TRANSACTION}' each of its statements commits by itself.`,
      );
    }
    // Postgres would read these as part of a name, so the statement might even succeed.
    if (statement.words.some((word) => /[\s\u200b\u2018-\u201d]/.test(word))) {
      throw new MigrationError(
        `${place} has a no-break space, an invisible character or a curly quote outside any string, so nothing ` +
          'was applied. Type the statement again with plain spaces and quotes.',
      );
    }
    if (copiesThroughClient(statement.sql)) {
      throw new MigrationError(
        `${place} has a COPY that only psql can serve, so nothing was applied. Use INSERT.`,
      );
    }
  }
  return statements;
}

/** Applies one file and records it. The caller holds the lock. */
export async function runFile(
  engine: Engine,
  history: History,
  file: MigrationFile,
  statements: readonly Statement[],
): Promise<void> {
  const settings = (await engine.query(runnerSql.readSettings, []))[0]?.[0];
  // What a file SETs must reach neither the next file nor whoever gets this connection afterwards.
  const restoreSettings = async (): Promise<void> => {
    await engine.script(runnerSql.resetSettings);
    await engine.raw(runnerSql.restoreSettings, [settings]);
  };
  let running: Statement | undefined;
  const run = async (): Promise<void> => {
    for (running of statements) await engine.script(running.sql);
    running = undefined;
    await restoreSettings();
    await (file.transactional ? history.add(file, 'applied') : history.write(file, 'applied'));
  };
  if (!file.transactional) await history.add(file, 'started');
  try {
    await (file.transactional ? engine.transaction(run) : run());
  } catch (cause) {
    const detail = `failed ${running ? `at line ${running.line}` : 'at its end'}: ${reasonOf(cause)}`;
    if (file.transactional)
      throw new MigrationError(`${file.path} ${detail}\n${aftermath(cause)}`, { cause });
    // If the connection is gone, the row stays at `started`, which also reads as failed.
    await restoreSettings()
      .then(() => history.write(file, 'failed', detail))
      .catch(() => {});
    throw new MigrationError(`${file.path} ${detail}\n${repairAdvice(file.name)}`, { cause });
  }
}

/** The engine's errors are told apart by their properties, since it may belong to another copy of the package. */
interface EngineError extends Error {
  readonly code?: string;
  readonly cause?: { readonly severity?: string; readonly message?: string; readonly hint?: string };
}

/** The server's own words suit a file of SQL better than advice about models, and nothing was bound. */
function reasonOf(error: unknown): string {
  const { message, cause, code } = error as EngineError;
  if (cause?.severity === undefined || code === undefined || code === '57014') return message;
  return `${cause.message} (SQLSTATE ${code}).${cause.hint ? ` ${cause.hint}` : ''}`;
}

function aftermath(error: unknown): string {
  const { name, code } = error as EngineError;
  if (name === 'CommitUnknownError')
    return "It is applied whole or not at all; 'migrate status' tells which.";
  const advice = NEEDS_NO_TRANSACTION.includes(code)
    ? `Give that statement a file of its own, with the line '${NO_TRANSACTION}'.`
    : 'Correct the file or the data, and migrate again.';
  return `Nothing of this file was applied. ${advice}`;
}
