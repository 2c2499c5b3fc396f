import { type Changes, changesOf } from '../model/changes.js';
import { type Instance, mappingOf } from '../model/mapping.js';
import { loadRelations, reload } from '../read/load-instance.js';
import { deleteInstance } from '../write/delete.js';
import { save, saveRelated, updateInstance } from '../write/instance-writes.js';

/** What the ORM adds to every instance. */
export const INSTANCE_METHODS: object & ThisType<Instance> = {
  get pk(): unknown {
    const key = mappingOf(this.constructor)
      .requireKey("'pk'")
      .map((column) => this[column.name]);
    return key.length === 1 ? key[0] : key;
  },

  save,

  update(values: unknown): Promise<Instance> {
    return updateInstance(mappingOf(this.constructor), this, values);
  },

  delete(options?: unknown): Promise<void> {
    return deleteInstance(mappingOf(this.constructor), this, options);
  },

  async load(...paths: unknown[]): Promise<Instance> {
    const mapping = mappingOf(this.constructor);
    await (paths.length > 0 ? loadRelations(mapping, this, paths) : reload(mapping, this));
    return this;
  },

  saveRelated,

  changes(): Changes {
    return changesOf(mappingOf(this.constructor), this);
  },
};
