import { definePlugin } from '@modelsmith/core';
import { defineModel, field } from '../api.js';

interface Filterable {
  filter(where: { deletedAt: null }): unknown;
}

// A plugin and not a `defaultScope`, which a child's own would replace.
const hideDeleted = definePlugin({
  name: 'modelsmith/hide-deleted',
  prepare({ settings }) {
    const own = settings.defaultScope as ((query: Filterable) => Filterable) | undefined;
    settings.defaultScope = (query: Filterable): unknown =>
      (own ? own(query) : query).filter({ deletedAt: null });
  },
});

/** A parent whose `delete()` sets `deletedAt` and hides the row. `delete({ hard: true })` removes it. */
export const SoftDeletable = defineModel('SoftDeletable', {
  abstract: true,
  plugins: [hideDeleted],
  fields: { deletedAt: field.dateTime({ nullable: true, readOnly: true }) },
  deletion: {
    instance: (instance) => instance.update({ deletedAt: instance.deletedAt ?? new Date() }),
    // `delete` has already asked for a condition or for `all`.
    query: (query) => query.update({ deletedAt: new Date() }, { all: true }),
  },
  methods: {
    /** Undoes `delete()`. */
    async restore(): Promise<void> {
      await this.update({ deletedAt: null });
    },
  },
  scopes: {
    /** Deleted rows too. It lifts the whole default scope, as `unscoped()` does. */
    withDeleted: (query) => query.unscoped(),
    /** Deleted rows only. It lifts the whole default scope, as `unscoped()` does. */
    onlyDeleted: (query) => query.unscoped().filter({ deletedAt__isnull: false }),
    /** Undoes `delete()` on the deleted rows that match, and counts them. */
    restore: (query): Promise<number> =>
      query.unscoped().filter({ deletedAt__isnull: false }).update({ deletedAt: null }),
  },
});
