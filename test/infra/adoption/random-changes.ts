import type { Dice } from './random-schema.js';

export interface ChangedModels {
  readonly source: string;
  readonly renames: readonly string[];
  /** How many columns are gone. */
  readonly dropped: number;
  formerName(table: string, column: string): string;
}

/** Changes that lose nothing, each for a line that it fits. A line that names its exact type keeps it. */
const EDITS: readonly [RegExp, string][] = [
  [/^(?!.*sqlType)(.*)field\.id\((?!.*bigint)(?:\{ (.*) \})?\)/, "$1field.id({ type: 'bigint', $2 })"],
  [/^(?!.*sqlType)(.*)field\.(?:smallI|i)nteger\((?!\))/, '$1field.bigInteger('],
  [/^(?!.*sqlType)(.*)maxLength: (\d+)/, '$1maxLength: 1$2'],
  [/precision: 8, scale: 2/, 'precision: 12, scale: 2'],
  [/, withTimezone: false/, ''],
  [/onDelete: '\w+'/, "onDelete: 'cascade'"],
  [/, index: false/, ''],
  [/^( {4}(?:free|c|odd)\d: field\.\w+\(\{ )(?!.*(?:nullable|primaryKey))/, '$1nullable: true, '],
  [/comment: '.*?`'/, "comment: 'another'"],
  [/constraintName: '/, "constraintName: 'new "],
  [/^ {4}check\('/, '$&new '],
];

/** Edits an adopted module as its owner might. */
export function changeModels(source: string, dice: Dice, round: number): ChangedModels {
  const renames: string[] = [];
  const formerTables = new Map<string, string>();
  const formerColumns = new Map<string, string>();
  let dropped = 0;
  const withLabel = dice.oneIn(2)
    ? source.replaceAll("choices: ['calm'", `choices: ['calm', 'new ${round}'`)
    : source;
  const models = withLabel.split(/(?=^export const \w+ = defineModel)/m).map((model, at) => {
    const table = /^ {2}table: '(.*)',$/m.exec(model)?.[1];
    if (table === undefined || model.includes('  view: true,')) return model;
    const name = dice.oneIn(3) ? `renamed ${round}.${at}` : table;
    if (name !== table) renames.push(`${table}=${name}`);
    formerTables.set(name, table);
    const lines = model.split('\n').flatMap((line) => {
      if (line.startsWith('  table: ')) return `  table: '${name}',`;
      if (line === '  fields: {')
        return [line, dice.maybe(`    added${round}: field.text({ default: "it's new" }),`, 2)];
      const free = /^ {4}(free\d|link\dRef\w*): /.exec(line)?.[1];
      if (free && dice.oneIn(5)) {
        dropped += 1;
        return [];
      }
      const column = /column: '(\w+)'/.exec(line)?.[1];
      if (free && column && dice.oneIn(3)) {
        renames.push(`${table}.${column}=${column}_r`);
        formerColumns.set(`${name}.${column}_r`, column);
        return line.replace(`'${column}'`, `'${column}_r'`);
      }
      const fitting = EDITS.filter(([pattern]) => pattern.test(line));
      return fitting.length > 0 && dice.oneIn(2) ? line.replace(...dice.pick(fitting)) : line;
    });
    return lines.join('\n');
  });
  return {
    source: models.join(''),
    renames,
    dropped,
    formerName: (table, column) =>
      `${formerTables.get(table)}.${formerColumns.get(`${table}.${column}`) ?? column}`,
  };
}
