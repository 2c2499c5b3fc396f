import { definePlugin } from '@modelsmith/core';
import { QueryDefinitionError } from '../errors.js';
import type { Instance } from '../model/mapping.js';
import { type Query, queryOf } from '../query/query.js';
import { restore, softDelete, softDeleteQuery } from '../write/soft-delete.js';
import { defineModel, field } from './api.js';

/** What this file needs of a child's QuerySet, whose type is not known here. */
interface Rows {
  filter(where: { deletedAt: null }): Rows;
}

type Scope = (query: Rows) => Rows;

// An alias, which users' declaration files can spell out. They could not name an interface.
type Deliberate = {
  /** Lets the call run with no condition. */
  readonly all?: boolean;
};

// A plugin and not a `defaultScope`, which a child's own would replace.
const hideDeleted = definePlugin({
  name: 'modelsmith/hide-deleted',
  prepare({ settings }) {
    settings.deletedAtField = 'deletedAt';
    const own = settings.defaultScope as Scope | undefined;
    settings.defaultScope = (query: Rows): Rows => (own ? own(query) : query).filter({ deletedAt: null });
  },
});

/** A parent whose `delete()` sets `deletedAt` and hides the row. `hardDelete()` removes it. */
export const SoftDeletable = defineModel('SoftDeletable', {
  abstract: true,
  plugins: [hideDeleted],
  fields: { deletedAt: field.dateTime({ nullable: true, readOnly: true }) },
  deletion: {
    instance: (instance): Promise<void> => softDelete(instance as Instance),
    query: (query): Promise<number> => softDeleteQuery(queryOf(query) as Query),
  },
  methods: {
    /** Undoes `delete()`. */
    restore(): Promise<void> {
      return restore(this as object as Instance);
    },
    /** Removes the row for good. */
    hardDelete(): Promise<void> {
      return this.delete({ hard: true });
    },
  },
  scopes: {
    /** Deleted rows too. The model's own default scope still applies. */
    withDeleted: (query) => query.unscoped('deletedAt'),
    /** Deleted rows only. The model's own default scope still applies. */
    onlyDeleted: (query) => query.unscoped('deletedAt').filter({ deletedAt__isnull: false }),
    /** Undoes `delete()` on the deleted rows that match, and counts them. */
    async restore(query, options?: Deliberate): Promise<number> {
      // Asked here, since the filter below would pass for the caller's condition.
      if (!query.hasCondition && options?.all !== true) {
        throw new QueryDefinitionError(
          'restore() has no condition, so it would touch every deleted row. Add a filter, or pass { all: true }.',
          { model: queryOf(query)?.mapping.name },
        );
      }
      return query.unscoped('deletedAt').filter({ deletedAt__isnull: false }).update({ deletedAt: null });
    },
    /** Removes the rows that match for good, and counts them. */
    hardDelete: (query, options?: Deliberate): Promise<number> => query.delete({ ...options, hard: true }),
  },
});
