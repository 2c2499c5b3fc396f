/** Importing `node:fs` would run its lazy getters, which load Node's streams at every start. */
export const fs = process.getBuiltinModule('node:fs');
