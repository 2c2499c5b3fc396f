// JSON in a database may hold numbers that JavaScript rounds. When such a value is written back, each number that
// has not changed gets its own digits again:
//
//   stored  {"id": 1234567890123456789, "seen": false}
//   saved   {"id":1234567890123456800,"seen":true}  →  {"id":1234567890123456789,"seen":true}
import type { Codec, Encoded } from './codec.js';
import { sameJson } from './json.js';

type Path = readonly (string | number)[];

interface Literal {
  readonly digits: string;
  readonly path: Path;
  readonly start: number;
}

// A double holds any 15 digits.
const MAY_ROUND = /[\d.]{16}/;
const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*|[[\]{},]/g;

/** The text that each object with such numbers was read from. */
const sources = new WeakMap<object, string>();

export function keepingNumbers(codec: Codec): Codec {
  return {
    ...codec,
    fromText(text: string): unknown {
      const value = codec.fromText(text);
      if (typeof value === 'object' && value !== null && MAY_ROUND.test(text)) sources.set(value, text);
      return value;
    },
    encode(value: unknown): Encoded {
      const text = codec.encode(value);
      const source = sources.get(value as object);
      return (source && restoreNumbers(String(text), source)) ?? text;
    },
    replacing: restoreNumbers,
  };
}

/** Undefined if a number cannot be told from another that rounds to the same. */
function restoreNumbers(text: string, stored: string): string | undefined {
  const known = MAY_ROUND.test(stored) ? roundedNumbers(stored) : undefined;
  if (!known?.size) return text;
  const literals = literalsIn(text);
  const present = new Set(literals.map(placeOf));
  const staysInPlace = arraysUnchanged(JSON.parse(stored), JSON.parse(text));
  let [result, done] = ['', 0];
  for (const literal of literals) {
    const alike = isRounded(literal.digits) ? undefined : known.get(Number(literal.digits));
    if (!alike) continue;
    const digits = originalOf(literal, alike, present, staysInPlace);
    if (digits === undefined) return undefined;
    result += text.slice(done, literal.start) + digits;
    done = literal.start + literal.digits.length;
  }
  return result + text.slice(done);
}

/** The stored numbers that all read as one double. */
interface Alike {
  readonly byPlace: Map<string, string>;
  readonly spellings: Set<string>;
}

function originalOf(
  literal: Literal,
  { byPlace, spellings }: Alike,
  present: ReadonlySet<string>,
  staysInPlace: (path: Path) => boolean,
): string | undefined {
  const there = byPlace.get(placeOf(literal));
  if (there !== undefined && (spellings.size === 1 || staysInPlace(literal.path))) return there;
  // A long number at a new place was moved or copied there. A short one, such as 0.1, is more likely new.
  if (literal.digits.length >= 15) return spellings.size === 1 ? [...spellings][0] : undefined;
  return there === undefined && [...byPlace.keys()].every((place) => present.has(place))
    ? literal.digits
    : undefined;
}

function roundedNumbers(stored: string): Map<number, Alike> {
  const literals = literalsIn(stored);
  const known = new Map<number, Alike>();
  for (const { digits } of literals)
    if (isRounded(digits)) known.set(Number(digits), { byPlace: new Map(), spellings: new Set() });
  for (const literal of literals) {
    const alike = known.get(Number(literal.digits));
    alike?.byPlace.set(placeOf(literal), literal.digits);
    alike?.spellings.add(literal.digits);
  }
  return known;
}

function placeOf({ path, digits }: Literal): string {
  return JSON.stringify([path, Number(digits)]);
}

function isRounded(digits: string): boolean {
  const significant = (number: string): string =>
    number.replace(/e.*/i, '').replace(/\D/g, '').replace(/^0+/, '');
  const [given, held] = [significant(digits), significant(String(Number(digits)))];
  return !given.startsWith(held) || /[^0]/.test(given.slice(held.length));
}

/** A place inside an array tells which number it is only if the items have not been moved about. */
function arraysUnchanged(before: unknown, after: unknown): (path: Path) => boolean {
  const verdicts = new Map<string, boolean>();
  return (path) => {
    const depth = path.findIndex((step) => typeof step === 'number');
    if (depth < 0) return true;
    const way = path.slice(0, depth);
    const at = (root: unknown): unknown =>
      way.reduce((value, step) => Reflect.get(value as object, step), root);
    const key = JSON.stringify(way);
    if (!verdicts.has(key)) verdicts.set(key, sameJson(at(before), at(after)));
    return verdicts.get(key) === true;
  };
}

function literalsIn(text: string): Literal[] {
  const literals: Literal[] = [];
  // In an object, the last step is null from the start of a member until its key is seen.
  const path: (string | number | null)[] = [];
  for (const { 0: token, index } of text.matchAll(TOKEN)) {
    const last = path.at(-1);
    if (token === '{' || token === '[') path.push(token === '{' ? null : 0);
    else if (token === '}' || token === ']') path.pop();
    else if (token === ',') path[path.length - 1] = typeof last === 'number' ? last + 1 : null;
    else if (!token.startsWith('"')) literals.push({ digits: token, path: [...path] as Path, start: index });
    else if (last === null) path[path.length - 1] = JSON.parse(token);
  }
  return literals;
}
