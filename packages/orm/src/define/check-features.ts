import type { Draft } from '@modelsmith/core';
import type { Feature } from '../dialect/refusals.js';
import type { Constraint } from '../model/constraints.js';
import { dialectOfDatabase } from './choose-dialect.js';

/** Refuses what a definition asks for and its database cannot do. */
export function checkFeatures(draft: Draft): void {
  const { refusals } = dialectOfDatabase(draft.settings.database);
  for (const feature of new Set(featuresOf(draft))) {
    const refusal = refusals.of(feature);
    if (refusal) draft.fault(refusal);
  }
}

function* featuresOf({ settings }: Draft): Generator<Feature> {
  if (settings.schema !== undefined) yield 'schema';
  for (const { options } of settings.constraints as Constraint[]) {
    if (options.using !== undefined && options.using !== 'btree') yield 'indexMethod';
  }
}
