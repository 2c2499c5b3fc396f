// Here the run time, which builds classes from data, meets the types that describe them. Hence the casts.
import { signals as coreSignals, field as valueFields } from '@modelsmith/core';
import * as constraints from '../model/constraints.js';
import { relationBuilders } from '../model/relation-field.js';
import * as junctions from '../query/expressions.js';
import type {
  CreateDatabase,
  CreateModelFactory,
  DefineModel,
  FieldBuilders,
  GlobalSignals,
  QueryFunctions,
} from '../types/index.js';
import { createDatabase as openDatabase } from './database.js';
import { createModelFactory as buildFactory } from './define-model.js';

/**
 * Describes a database at `postgres://…`, `pglite:./folder` or `pglite:memory`. It connects on first use.
 * @example
 * const db = createDatabase(process.env.DATABASE_URL);
 */
export const createDatabase = openDatabase as unknown as CreateDatabase;

/**
 * Makes a `defineModel` that applies a team's rules, plugins and database to every model.
 * @example
 * const defineTeamModel = createModelFactory({ database: db, rules: presets.recommended });
 */
export const createModelFactory = buildFactory as unknown as CreateModelFactory;

/**
 * Defines a model: a class with validated fields, signals, a table and `objects`.
 * @example
 * const Note = defineModel('Note', { database: db, fields: { id: field.id(), text: field.text() } });
 */
export const defineModel = buildFactory() as unknown as DefineModel;

/** The kinds of field and of relation. */
export const field = Object.freeze({ ...valueFields, ...relationBuilders }) as unknown as FieldBuilders;

/** The signals of every model. */
export const signals = coreSignals as unknown as GlobalSignals;

const functions = { ...junctions, ...constraints } as unknown as QueryFunctions;

/**
 * Holds where all the conditions do.
 * @example
 * Book.objects.filter(or(and({ genre: 'essay' }, { year: 2020 }), { price: null }));
 */
export const and: QueryFunctions['and'] = functions.and;

/**
 * Holds where any of the conditions does.
 * @example
 * Book.objects.filter(or({ genre: 'essay' }, { year__lt: 1900 }));
 */
export const or: QueryFunctions['or'] = functions.or;

/**
 * Holds for exactly the rows that the condition leaves out, NULLs included.
 * @example
 * Book.objects.filter(not({ author__name: 'Ann' }));
 */
export const not: QueryFunctions['not'] = functions.not;

/**
 * A unique constraint on these fields. An options object may follow them.
 * @example
 * const constraints = [unique('title', 'author')];
 */
export const unique: QueryFunctions['unique'] = functions.unique;

/**
 * An index on these fields. An options object may follow them.
 * @example
 * const constraints = [index('author', '-year')];
 */
export const index: QueryFunctions['index'] = functions.index;

/**
 * A named check constraint.
 * @example
 * const constraints = [check('known_year', sql`year > 0`)];
 */
export const check: QueryFunctions['check'] = functions.check;
