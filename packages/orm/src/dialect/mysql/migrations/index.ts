import type { MigrationDialect } from '../../migrations.js';
import { lineCommentsIn, type Statement } from '../../statements.js';
import { splitStatements, steersTransaction } from '../syntax/statements.js';
import { tokens } from '../syntax/tokens.js';
import { stepSql } from './alter.js';
import { enterFile, explainFailure, lock, openHistory } from './runner.js';
import { keepsEveryValue } from './type-changes.js';

export const migrations: MigrationDialect = {
  migrationSql: (steps) => steps.map(stepSql).filter((statements) => statements.length > 0),
  keepsEveryValue,
  splitStatements,
  lineComments: (script) => lineCommentsIn(tokens(script)),
  steersTransaction,
  refusalOf,
  transactionalDdl: false,
  lock,
  openHistory,
  enterFile,
  explainFailure,
};

function refusalOf({ words: [first] }: Statement): ReturnType<MigrationDialect['refusalOf']> {
  if (first === 'delimiter') {
    return { has: 'a DELIMITER', advice: 'Remove it, and end the statement with a semicolon after its END.' };
  }
  return first === 'source'
    ? { has: 'a command that only the mysql client knows', advice: 'Write it as SQL.' }
    : undefined;
}
