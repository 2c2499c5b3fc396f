import { definePlugin } from 'modelsmith';
import { Field } from 'modelsmith/core';

/** What the team asks of every model. A model that falls short cannot be defined. */
export const houseRules = definePlugin({
  name: 'house-rules',
  prepare(draft) {
    for (const [name, field] of Object.entries(draft.fields)) {
      if (/price|total/i.test(name) && field instanceof Field && field.kind !== 'decimal') {
        draft.fault(`${draft.name}.${name} holds money, so it must be a field.decimal().`);
      }
    }
  },
});
