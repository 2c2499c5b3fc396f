import { defineModel, field } from '../api.js';

const now = (): Date => new Date();

/** A parent that adds `createdAt`, and `updatedAt`, which every update sets. */
export const Timestamped = defineModel('Timestamped', {
  abstract: true,
  fields: {
    createdAt: field.dateTime({ default: now, readOnly: true }),
    updatedAt: field.dateTime({ default: now, onUpdate: now, readOnly: true }),
  },
});
