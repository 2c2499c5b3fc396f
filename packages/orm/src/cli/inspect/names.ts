/** Names that the printed module uses, or that a compiler keeps for itself at the top of one. */
export const TAKEN_MODEL_NAMES = ['Models', 'InstanceType', 'Object', 'Promise', 'NaN', 'Infinity'];

/** The members of an instance, and the words with a meaning in paths and in JavaScript's protocols. */
export const TAKEN_FIELD_NAMES = [
  ...['pk', 'save', 'saveRelated', 'update', 'delete', 'load', 'changes', 'through'],
  ...['objects', 'prototype', 'then', 'toJSON'],
  ...Object.getOwnPropertyNames(Object.prototype),
];

function words(name: string): string[] {
  // Composed, and limited to what every compiler accepts in an identifier.
  const parts =
    name.normalize('NFKC').match(/(?:(?=\p{ID_Continue})(?=[\0-\uffff])[\p{L}\p{M}\p{Nd}])+/gu) ?? [];
  return parts.map((part) => (/\p{Ll}/u.test(part) ? part : part.toLowerCase()));
}

function capitalised(word: string): string {
  return word.replace(/^./u, (first) => first.toUpperCase());
}

export function modelName(table: string): string {
  const name = words(table).map(capitalised).join('');
  return /^(?!\p{Ll})\p{L}/u.test(name) ? name : `Table${name}`;
}

export function fieldName(column: string): string {
  const name = words(column)
    .map(capitalised)
    .join('')
    .replace(/^\p{Lu}+(?=\p{Lu}\p{Ll})|^./u, (head) => head.toLowerCase());
  return /^(?![\p{Lu}\p{Lt}])\p{L}/u.test(name) ? name : `column${name}`;
}

/** Many tables are named in the plural already. */
export function pluralName(model: string): string {
  const name = fieldName(model);
  if (/(?:ss|us|x|z|ch|sh)$/.test(name)) return `${name}es`;
  return name.endsWith('s') ? name : `${name.replace(/(?<=[^aeiou])y$/, 'ie')}s`;
}

/** Whether the default column of a field is certain to be this one. */
export function isDefaultColumn(field: string, column: string): boolean {
  return /^[a-z]+(?:[A-Z][a-z]+)*$/.test(field) && field.replace(/[A-Z]/g, '_$&').toLowerCase() === column;
}

/** Hands out names, each once. */
export class Namespace {
  readonly #taken: Set<string>;

  constructor(taken: readonly string[]) {
    this.#taken = new Set(taken);
  }

  /** The first free candidate, or the last one with a number. A `suffix` claims a second name with it. */
  claim(candidates: readonly string[], suffix = ''): string {
    for (let at = 0; ; at += 1) {
      const name = candidates[at] ?? `${candidates.at(-1)}${at - candidates.length + 2}`;
      if (this.#taken.has(name) || this.#taken.has(name + suffix)) continue;
      this.#taken.add(name).add(name + suffix);
      return name;
    }
  }
}
