import { defineModel, field } from './api.js';

const now = (): Date => new Date();

/** The `createdAt` of the instance that is being constructed. Its `updatedAt` follows in the same tick. */
let creation: number | undefined;

function forgetCreation(): void {
  creation = undefined;
}

function created(): Date {
  // A later instance that is given its `createdAt` must not find this time still here.
  if (creation === undefined) void Promise.resolve().then(forgetCreation);
  creation = Date.now();
  return new Date(creation);
}

function firstUpdated(): Date {
  return new Date(creation ?? Date.now());
}

/** A parent that adds `createdAt`, and `updatedAt`, which every update sets. In a new row they are equal. */
export const Timestamped = defineModel('Timestamped', {
  abstract: true,
  fields: {
    createdAt: field.dateTime({ default: created, readOnly: true }),
    updatedAt: field.dateTime({ default: firstUpdated, onUpdate: now, readOnly: true }),
  },
});
