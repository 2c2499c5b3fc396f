import { definePlugin, ValidationError } from '@modelsmith/core';
import { defineModel, field } from '../api.js';

/** What this file needs of a child's QuerySet, whose type is not known here. */
interface Rows {
  filter(where: { deletedAt: null }): Rows;
  withDeleted(): unknown;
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
    const own = settings.defaultScope as Scope | undefined;
    settings.defaultScope = (query: Rows): Rows => (own ? own(query) : query).filter({ deletedAt: null });
    if (!own) return;
    // Asking for deleted rows must not lift what else the child hides, such as other tenants' rows.
    const scopes = settings.scopes as { withDeleted: Scope };
    const { withDeleted } = scopes;
    scopes.withDeleted = (query) => own(withDeleted(query));
  },
});

/** Calls the child's version of the scope. A scope's query is not typed with the other scopes. */
function withDeleted<Query>(query: Query): Query {
  return (query as Rows).withDeleted() as Query;
}

/** A parent whose `delete()` sets `deletedAt` and hides the row. `hardDelete()` removes it. */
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
    /** Removes the row for good. */
    hardDelete(): Promise<void> {
      return this.delete({ hard: true });
    },
  },
  scopes: {
    /** Deleted rows too. The model's own default scope still applies. */
    withDeleted: (query) => query.unscoped(),
    /** Deleted rows only. The model's own default scope still applies. */
    onlyDeleted: (query) => withDeleted(query).filter({ deletedAt__isnull: false }),
    /** Undoes `delete()` on the deleted rows that match, and counts them. */
    async restore(query, options?: Deliberate): Promise<number> {
      // The filter below would pass for the caller's condition. So `update` first judges the query as it came,
      // with a value that is refused before anything is sent.
      await query.update({ deletedAt: new Date(Number.NaN) }, options).catch((error: unknown) => {
        if (!(error instanceof ValidationError)) throw error;
      });
      return withDeleted(query).filter({ deletedAt__isnull: false }).update({ deletedAt: null });
    },
    /** Removes the rows that match for good, and counts them. */
    hardDelete: (query, options?: Deliberate): Promise<number> => query.delete({ ...options, hard: true }),
  },
});
