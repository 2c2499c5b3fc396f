import { type SQL, sql } from 'drizzle-orm';
import type { Expressions, Operand } from '../../expressions.js';
import { fromDigits } from '../forms/decimals.js';
import { exactText, jsonType, readableJson } from '../forms/forms.js';
import { HYPHEN, NUMBER_TYPES } from '../late/json-containment.js';
import { literal } from '../values/literal.js';

/** JSON or a path, in the spelling in which the key can be found. To replace '' changes nothing. */
function findable(text: SQL, key: Operand): SQL {
  const [plain, escaped] = [sql.raw(literal(HYPHEN.plain)), sql.raw(literal(HYPHEN.escaped))];
  return sql`replace(${text}, if(${key.sql} like '-%', ${plain}, ''), ${escaped})`;
}

function keyPath(key: Operand): SQL {
  return findable(sql`concat('$.', ${exactText(sql`json_quote(${key.sql})`)})`, key);
}

/** The path `$[0]` would also find a value that is no array, as though it stood in one. */
function indexOrKeyPath(json: SQL, key: Operand): SQL {
  return sql`if(${jsonType(json)} = 'ARRAY', concat('$[', ${key.sql}, ']'), ${keyPath(key)})`;
}

function ofType(value: Operand, types: string, read: (text: SQL) => SQL): SQL {
  return sql`if(${jsonType(readableJson(value))} in ${sql.raw(types)}, ${read(exactText(sql`json_unquote(${value.sql})`))}, null)`;
}

export const jsonOperations = {
  at: ([value, ...keys], { setting }) =>
    keys.reduce(
      (json, key, at) =>
        exactText(
          sql`json_extract(${findable(json, key)}, ${setting[at] === 'd' ? indexOrKeyPath(json, key) : keyPath(key)})`,
        ),
      readableJson(value),
    ),
  jsonValue: ([value]) => sql`if(${jsonType(readableJson(value))} = 'NULL', null, ${value.sql})`,
  jsonNumber: ([value]) => ofType(value, NUMBER_TYPES, fromDigits),
  jsonText: ([value]) => ofType(value, "('STRING')", (text) => text),
  jsonBoolean: ([value]) => ofType(value, "('BOOLEAN')", (text) => sql`${text} = 'true'`),
  hasKey: ([value, key]) =>
    sql`json_contains_path(${findable(readableJson(value), key)}, 'one', ${keyPath(key)})`,
} satisfies Partial<Expressions['operations']>;
