import { type Draft, suggestName } from '@modelsmith/core';

/** Checks the model's `orderBy` as far as can be before its relations are resolved. */
export function checkDefaultOrder(draft: Draft): void {
  if (draft.abstract) return;
  const names = ['pk', ...Object.keys(draft.fields), ...Object.keys(draft.meta.relations as object)];
  for (const path of [draft.settings.orderBy ?? []].flat()) {
    // A longer path may start at a reverse relation, which arrives later.
    if (typeof path !== 'string' || path.includes('__')) continue;
    const name = path.replace(/^-/, '');
    if (!names.includes(name))
      draft.fault(`'orderBy' names '${name}', which is not a field. ${suggestName(name, names)}`);
  }
}
