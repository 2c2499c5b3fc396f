import type { MigrationDialect } from '../../migrations.js';
import { lineCommentsIn, type Statement } from '../../statements.js';
import { tokens } from '../../tokens.js';
import { copiesThroughClient, steersTransaction } from '../session/statement-kinds.js';
import { splitStatements } from '../values/script-text.js';
import { migrationSql } from './alter.js';
import { enterFile, explainFailure, lock, openHistory } from './runner.js';
import { keepsEveryValue } from './type-changes.js';

export const postgresMigrations: MigrationDialect = {
  migrationSql,
  keepsEveryValue,
  splitStatements: (script) => splitStatements(withoutRestrictions(script)),
  lineComments: (script) => lineCommentsIn(tokens(script)),
  steersTransaction,
  refusalOf,
  transactionalDdl: true,
  lock,
  openHistory,
  enterFile,
  explainFailure,
};

/** pg_dump puts its output between `\restrict` and `\unrestrict`, which only tell psql to run no command of its own. */
export function withoutRestrictions(script: string): string {
  if (!/^\\(?:un)?restrict /m.test(script)) return script;
  let kept = '';
  let at = 0;
  let skipTo = 0;
  const command = /\\(?:un)?restrict \w+[ \t]*(?=\r?\n|$)/y;
  for (const { text } of tokens(script)) {
    command.lastIndex = at;
    if (text === '\\' && command.test(script)) skipTo = command.lastIndex;
    kept += text.slice(Math.max(skipTo - at, 0));
    at += text.length;
  }
  return kept;
}

function refusalOf({ sql }: Statement): ReturnType<MigrationDialect['refusalOf']> {
  if (copiesThroughClient(sql)) return { has: 'a COPY that only psql can serve', advice: 'Use INSERT.' };
  if (!sql.startsWith('\\')) return undefined;
  return { has: 'a command that only psql knows', advice: 'Remove it, or write it as SQL.' };
}
