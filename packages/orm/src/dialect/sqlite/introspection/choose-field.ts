// A declared type binds SQLite to nothing: a DATETIME may hold text or seconds, and an INTEGER any 64 bits. So for
// a column that we did not create, the rows have the last word.
import type { FieldChoice } from '../../introspection.js';
import { quoteName } from '../../render.js';
import type { SchemaConnection } from '../../schema.js';
import type { ColumnShape } from '../../table-shape.js';
import { choiceFor, isOurs } from '../schema/column-types.js';
import type { InstantForm } from '../values/instants.js';

/** What may be true of a value, with `@` for the column. */
const TRAITS = {
  integer: "typeof(@) = 'integer'",
  number: "typeof(@) in ('integer', 'real')",
  text: "typeof(@) = 'text'",
  blob: "typeof(@) = 'blob'",
  small: '@ between -2147483648 and 2147483647',
  flag: '@ in (0, 1)',
  date: '@ is date(@)',
  time: '@ is time(@)',
  json: "typeof(@) <> 'blob' and json_valid(@)",
  instant: "typeof(@) = 'text' and @ glob '[0-9][0-9][0-9][0-9]-*' and date(@) is not null",
  withT: "@ glob '??????????T*'",
  // As seconds, these reach from 1973 into the year 5138, and as milliseconds from 1973 on.
  seconds: '@ between 1e8 and 1e11 or @ = 0',
  milliseconds: '@ between 1e11 and 253402300799999 or @ = 0',
  scaled: 'abs(@ - round(@, #)) < 1e-9',
} as const;

type Trait = keyof typeof TRAITS;

/** For each kind of field, what its values must be, and what to ask of them to choose better. */
const ASKED: Partial<Record<FieldChoice['builder'], readonly Trait[]>> = {
  integer: ['integer', 'small'],
  bigInteger: ['integer'],
  boolean: ['flag'],
  float: ['number'],
  decimal: ['number', 'scaled'],
  date: ['date', 'instant', 'withT'],
  time: ['time'],
  json: ['json'],
  binary: ['blob', 'text', 'integer', 'number'],
  dateTime: ['instant', 'withT', 'seconds', 'milliseconds', 'number'],
};

export interface Chosen {
  readonly field: FieldChoice;
  readonly notes: readonly string[];
}

/** Reads a table once, unless we made all of its columns. */
export async function chooseFields(
  db: SchemaConnection,
  table: string,
  columns: readonly ColumnShape[],
): Promise<Chosen[]> {
  const declared = columns.map(({ type }) => choiceFor(type));
  const asked = columns.map(({ type }, at) =>
    isOurs(type) ? [] : (ASKED[declared[at]?.builder ?? 'text'] ?? []),
  );
  const questions = columns.map(({ name }, at) => {
    const column = quoteName(name);
    const scale = String(declared[at]?.options.scale ?? 15);
    const tests =
      asked[at]?.map((trait) => TRAITS[trait].replace('#', scale).replaceAll('@', () => column)) ?? [];
    return `json_array(${tests.map((test) => `min(${test}) filter (where ${column} is not null)`).join(', ')})`;
  });
  const [answers = []] =
    asked.flat().length > 0
      ? await db.query(`select ${questions.join(', ')} from ${quoteName(table)}`, [])
      : [];
  return columns.map((column, at) => {
    const found: (number | null)[] = JSON.parse(String(answers[at] ?? '[]'));
    // Everything holds for all of no rows.
    const holds = (trait: Trait): boolean => found[asked[at]?.indexOf(trait) ?? -1] !== 0;
    const field = fitted(declared[at] as FieldChoice, column, { holds, isEmpty: found[0] === null });
    if (field) return { field, notes: [] };
    return {
      field: { builder: 'custom', options: { sqlType: column.type } },
      notes: [`Not every value is what the type ${column.type} suggests, so they are read as text`],
    };
  });
}

interface Rows {
  /** Whether every value that is not NULL has the trait. */
  holds(trait: Trait): boolean;
  readonly isEmpty: boolean;
}

/** Undefined if no field holds all of the values. */
function fitted(choice: FieldChoice, column: ColumnShape, rows: Rows): FieldChoice | undefined {
  const { builder, options } = choice;
  const { holds } = rows;
  if (isOurs(column.type)) return choice;
  if (builder === 'dateTime' || (builder === 'date' && !holds('date') && holds('instant')))
    return instantField(choice, column, rows);
  if (builder === 'binary' && !holds('blob')) {
    const other = holds('text')
      ? 'text'
      : holds('integer')
        ? 'bigInteger'
        : holds('number')
          ? 'float'
          : undefined;
    return other && { builder: other, options };
  }
  if (!holds(ASKED[builder]?.[0] ?? 'text')) return undefined;
  if (builder === 'integer' && !holds('small')) return { builder: 'bigInteger', options };
  // With the declared scale, the further digits would be rounded away.
  return builder === 'decimal' && !holds('scaled') ? { builder, options: { sqlType: column.type } } : choice;
}

function instantField(
  { options }: FieldChoice,
  column: ColumnShape,
  { holds, isEmpty }: Rows,
): FieldChoice | undefined {
  // Prisma declares a default that gives text, never uses it, and stores numbers.
  const defaultsToText = /^\(?\s*(current_timestamp|datetime\('now'\))\s*\)?$/i.test(column.default ?? '');
  const stored = (storedAs: InstantForm): FieldChoice => ({
    builder: 'dateTime',
    options: { ...options, storedAs },
    suppliesNow: defaultsToText && (storedAs === 'seconds' || storedAs === 'milliseconds'),
  });
  if (isEmpty) return stored(/unixepoch|'%s'/i.test(column.default ?? '') ? 'seconds' : 'sql');
  if (holds('instant')) return stored(holds('withT') ? 'iso' : 'sql');
  if (!holds('number')) return undefined;
  return holds('seconds') ? stored('seconds') : holds('milliseconds') ? stored('milliseconds') : undefined;
}
