// What the ORM shares with core, so that each has one definition. None of it is a promise to users.
export { acceptUnlessTaken, yieldedOptions } from './class/draft.js';
export { argumentError, MAX_ISSUES } from './errors.js';
export { copyData } from './fields/copy-data.js';
export { groupPairs } from './group-pairs.js';
export { rowFinisher } from './model/class-fields.js';
export { modelBehind, unregistered, whenRegistered } from './model/model-class.js';
export { isPlainObject } from './plain-object.js';
export { printable } from './printable.js';
