import { type Parameters, unusable } from './url.js';

/** Reads connection parameters from their sources, checks their values, and notes which ones were asked for. */
export class ParameterReader {
  readonly #sources: readonly Parameters[];
  readonly #asked = new Set<string>();

  /** The strongest source comes first, and the variables last. */
  constructor(sources: readonly Parameters[]) {
    this.#sources = sources;
  }

  /** Of several names for one thing, the first that the strongest source has. */
  find(...names: readonly string[]): { name: string; value: string; isVariable: boolean } | undefined {
    for (const name of names) this.#asked.add(name);
    for (const source of this.#sources) {
      const name = names.find((each) => source.has(each));
      if (name) return { name, value: source.get(name) ?? '', isVariable: source === this.#sources.at(-1) };
    }
    return undefined;
  }

  /** An empty value stands for the default. */
  text(...names: readonly string[]): string | undefined {
    return this.find(...names)?.value || undefined;
  }

  choice<const Value extends string>(name: string, values: readonly Value[]): Value | undefined {
    const value = this.find(name)?.value as Value | undefined;
    if (value === undefined || values.includes(value)) return value;
    throw unusable(`${name} must be ${values.length > 1 ? 'one of ' : ''}${values.join(', ')}`);
  }

  number(...names: readonly string[]): number | undefined {
    const found = this.find(...names);
    if (!found?.value) return undefined;
    const value = found.value === 'false' || found.value === 'disable' ? 0 : Number(found.value);
    if (Number.isFinite(value)) return value;
    throw unusable(`${found.name} must be a number`);
  }

  /** Seconds as milliseconds that a timer can hold. 0 means no limit. */
  duration(...names: readonly string[]): number | undefined {
    const seconds = this.number(...names);
    return seconds === undefined ? undefined : Math.min(Math.max(seconds * 1000, 0), 2 ** 31 - 1);
  }

  /** What was given and never asked for. */
  rest(): Parameters {
    const all = new Map(this.#sources.toReversed().flatMap((source) => [...source]));
    for (const name of this.#asked) all.delete(name);
    return all;
  }
}
