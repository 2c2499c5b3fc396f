export interface ParsedType {
  /** The type without its sizes and brackets, under one name for all its spellings. */
  readonly base: string;
  readonly sizes: readonly number[];
  readonly array: boolean;
}

const ALIASES: ReadonlyMap<string, string> = new Map([
  ['int2', 'smallint'],
  ['int', 'integer'],
  ['int4', 'integer'],
  ['int8', 'bigint'],
  ['float4', 'real'],
  ['float8', 'double precision'],
  ['decimal', 'numeric'],
  ['bool', 'boolean'],
  ['character varying', 'varchar'],
  // Without a length, these names mean a length of one, to which a cast would cut every value.
  ['char', 'bpchar'],
  ['character', 'bpchar'],
  ['bit', 'varbit'],
  ['timestamp with time zone', 'timestamptz'],
  ['timestamp without time zone', 'timestamp'],
  ['time without time zone', 'time'],
]);

/** Reads a type's text: `character varying(10)[]` has the base `varchar`, one size, and is an array. */
export function parseType(type: string): ParsedType {
  const sizes = /\(([\d\s,-]+)\)/.exec(type);
  const bare = type
    .replace(sizes?.[0] ?? '', '')
    .replace(/(\s*\[\d*\])+$/, '')
    .trim();
  const name = bare.includes('"') ? bare : bare.toLowerCase().replace(/\s+/g, ' ');
  return {
    base: ALIASES.get(name) ?? name,
    sizes: sizes?.[1]?.split(',').map(Number) ?? [],
    array: type.endsWith(']'),
  };
}
