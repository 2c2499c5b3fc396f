// The only generated code in the package. A constructor with its property names written out gives every
// instance one hidden class, which is several times faster than a loop over names.

import { type Codec, decodeValue } from '../dialect/codec.js';
import type { Instance } from '../model/mapping.js';

interface Property {
  readonly name: string;
  readonly index: number;
  readonly codec: Codec;
}

/** Makes an instance of a row, and leaves the row fit to be its snapshot: a Date there becomes its time. */
type RowConstructor = (row: unknown[]) => Instance;

const shared = new WeakMap<object, Map<string, RowConstructor>>();

/** For properties that are all fields. Plans that read them from the same places share the hidden class too. */
export function sharedRowConstructor(prototype: object, properties: readonly Property[]): RowConstructor {
  const known = shared.get(prototype) ?? new Map<string, RowConstructor>();
  const places = properties.map(({ index }) => index).join();
  const construct = known.get(places) ?? rowConstructor(prototype, properties);
  shared.set(prototype, known.set(places, construct));
  return construct;
}

export function rowConstructor(prototype: object, properties: readonly Property[]): RowConstructor {
  try {
    return generated(prototype, properties);
  } catch {
    // Code generation is forbidden in this process.
    return (row) => {
      const instance: Instance = Object.create(prototype);
      for (const { name, index, codec } of properties) {
        const value = decodeValue(codec, row[index]);
        instance[name] = value;
        if (codec.arrives === 'direct') row[index] = value;
        if (codec.arrives === 'date' && value !== null) row[index] = (value as Date).getTime();
      }
      return instance;
    };
  }
}

function generated(prototype: object, properties: readonly Property[]): RowConstructor {
  // A name enters the source only as a JSON string, and all else is a number.
  const lines = properties.map(({ name, index, codec }, at) => {
    const target = `this[${JSON.stringify(name)}]`;
    const raw = `row[${index}]`;
    const convert = codec.fromDriver ? `if (${raw} !== null) ${raw} = codecs[${at}].fromDriver(${raw});` : '';
    if (codec.arrives === 'direct') return `${convert}${target} = ${raw};`;
    if (codec.arrives === 'date')
      return `${convert}if ((${target} = ${raw}) !== null) ${raw} = ${raw}.getTime();`;
    return `${target} = ${raw} === null ? null : codecs[${at}].fromText(${raw});`;
  });
  const source = `function Row(row) { ${lines.join('\n')} } Row.prototype = prototype; return (row) => new Row(row);`;
  const codecs = properties.map(({ codec }) => codec);
  return new Function('prototype', 'codecs', source)(prototype, codecs);
}
