import { createModelFactory, type Database, type UntypedModel } from 'modelsmith';

/** A `defineModel` that takes what the types would refuse, as it does from JavaScript. */
export function loosely(database: Database): (name: string, definition: object) => UntypedModel {
  return createModelFactory({ database }) as never;
}

export function relationsOf(model: { readonly meta: { readonly relations: object } }): string[] {
  return Object.keys(model.meta.relations);
}
