import * as z from 'zod';
import type { Change } from '../dialect/change.js';

/** Format 2 adds enums and optional members. A foreign key of format 1 has one `targetColumn`. */
export const RECORD_FORMAT = 2;

const name = z.string();
const names = z.array(name);
const text = z.string().optional();
const flag = z.literal(true).optional();
const table = z.object({ schema: name.optional(), name });
const deferrable = z.enum(['deferred', 'immediate']).optional();
const action = z.enum(['restrict', 'cascade', 'set null', 'set default', 'no action']);

const column = z.object({
  name,
  type: z.string(),
  nullable: z.boolean(),
  identity: z.union([z.boolean(), z.literal('always')]),
  default: text,
  generated: text,
  virtual: flag,
  collation: text,
  comment: text,
});

const kind = <Kind extends string>(value: Kind) => z.object({ kind: z.literal(value), name, columns: names });
const indexPart = z.union([z.object({ column: name, descending: flag }), z.object({ sql: z.string() })]);
const constraint = z.preprocess(
  (found) =>
    Object(found).targetColumn === undefined
      ? found
      : { ...Object(found), targetColumns: [Object(found).targetColumn] },
  z.discriminatedUnion('kind', [
    kind('primaryKey'),
    kind('unique').extend({ nullsNotDistinct: z.boolean(), include: names.optional(), deferrable }),
    kind('check').extend({ sql: z.string(), notValid: flag }),
    kind('index').extend({
      unique: z.boolean(),
      parts: z.array(indexPart).optional(),
      include: names.optional(),
      using: text,
      where: text,
      nullsNotDistinct: flag,
      storage: text,
    }),
    kind('foreignKey').extend({
      target: table,
      targetColumns: names,
      onDelete: action,
      clears: names.optional(),
      onUpdate: action.exclude(['no action']).optional(),
      deferrable,
      matchFull: flag,
      notValid: flag,
      unmanagedTarget: flag,
    }),
  ]),
);

const op = <Op extends string>(value: Op) => z.object({ op: z.literal(value), table });
const enumShape = table.extend({ labels: names });

/** The `changes` of a record in any format so far. */
export const recordedChanges: z.ZodType<Change[]> = z.array(
  z.discriminatedUnion('op', [
    op('createTable').extend({
      table: table.extend({ columns: z.array(column), constraints: z.array(constraint) }),
    }),
    op('dropTable'),
    op('renameTable').extend({ to: table }),
    op('addColumn').extend({ column }),
    op('dropColumn').extend({ column: name, generated: flag }),
    op('renameColumn').extend({ column: name, to: name }),
    op('alterColumn').extend({ from: column, to: column }),
    op('addConstraint').extend({ constraint }),
    op('dropConstraint').extend({ constraint }),
    op('renameConstraint').extend({ constraint, to: name }),
    z.object({ op: z.literal('createEnum'), enum: enumShape }),
    z.object({ op: z.literal('alterEnum'), enum: enumShape, from: names }),
  ]),
);
