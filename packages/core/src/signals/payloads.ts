import type { Signal } from './signal.js';

/** The signals of a model. Each payload is written out, so that editors show its members. */
export interface ModelSignals<Instance, Changes, Query, Values, Model> {
  /** Before every write of an instance. What a receiver changes is validated and stored. */
  readonly preSave: Signal<{ model: Model; instance: Instance; created: boolean; changes: Changes }>;
  /** After every write of an instance, in the same transaction. */
  readonly postSave: this['preSave'];
  /** Before the write of an instance whose row exists, after `preSave`. */
  readonly preUpdate: Signal<{ model: Model; instance: Instance; changes: Changes }>;
  /** After the write of an instance whose row existed, before `postSave`. */
  readonly postUpdate: this['preUpdate'];
  /** Before `instance.delete()`. */
  readonly preDelete: Signal<{ model: Model; instance: Instance }>;
  /** After `instance.delete()`. */
  readonly postDelete: this['preDelete'];
  /** Before a QuerySet's `update`. */
  readonly preBulkUpdate: Signal<{ model: Model; query: Query; values: Values }>;
  /** After a QuerySet's `update`, with the number of rows. */
  readonly postBulkUpdate: Signal<{ model: Model; query: Query; values: Values; count: number }>;
  /** Before a QuerySet's `delete`. */
  readonly preBulkDelete: Signal<{ model: Model; query: Query }>;
  /** After a QuerySet's `delete`, with the number of rows. */
  readonly postBulkDelete: Signal<{ model: Model; query: Query; count: number }>;
  /** Before `add` or `set` links rows to an instance. */
  readonly preRelationAdd: Signal<{
    model: Model;
    instance: Instance;
    relation: string;
    related: readonly Record<string, unknown>[];
  }>;
  /** After `add` or `set` has linked rows to an instance. */
  readonly postRelationAdd: this['preRelationAdd'];
  /** Before `remove`, `set` or `clear` unlinks rows from an instance. */
  readonly preRelationRemove: this['preRelationAdd'];
  /** After `remove`, `set` or `clear` has unlinked rows from an instance. */
  readonly postRelationRemove: this['preRelationAdd'];
}
