import { argumentError } from './errors.js';
import type { Finding } from './rule.js';

// Letters without case (Lo and Lm, as in Chinese or Arabic) fit every style.
const PATTERNS = {
  PascalCase: /^(?!\p{Ll})\p{L}[\p{L}\p{M}\p{N}]*$/u,
  camelCase: /^(?![\p{Lu}\p{Lt}])\p{L}[\p{L}\p{M}\p{N}]*$/u,
  snake_case: /^(?!.*[\p{Lu}\p{Lt}])\p{L}(_?[\p{L}\p{M}\p{N}])*$/u,
  UPPER_CASE: /^(?!.*[\p{Ll}\p{Lt}])\p{L}(_?[\p{L}\p{M}\p{N}])*$/u,
};

type NamedStyle = keyof typeof PATTERNS;

/** How names are written. Leading `_` and `$`, and one trailing `_` or `$`, are allowed in every style. */
export type NameStyle = NamedStyle | RegExp;

/** Options of the naming rules. */
export interface NamingOptions {
  /** Names that pass whatever their style, such as those that a library dictates. */
  readonly except?: readonly string[];
}

const AFFIXES = /^([_$]*)(.*?)([_$]?)$/s;
const WORD_BREAK = /[^\p{L}\p{M}\p{N}]+|(?<=[\p{Ll}\p{N}]\p{M}*)(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll}{2})/u;

export function requireStyle(style: NameStyle): void {
  if (typeof style === 'string' ? Object.hasOwn(PATTERNS, style) : typeof style?.test === 'function') return;
  throw argumentError(`Unknown style '${style}'; use ${Object.keys(PATTERNS).join(', ')} or a RegExp`);
}

/** A name with no cased letter says nothing about being a constant. */
export function isConstantName(name: string): boolean {
  return /\p{Lu}/u.test(name) && fits(name, 'UPPER_CASE');
}

/** What is wrong with a name and what to call it instead, or nothing if it fits. */
export function misnamed(what: string, name: string, style: NameStyle): Finding | undefined {
  if (fits(name, style)) return;
  if (typeof style !== 'string') {
    return { message: `${what} name does not match ${style}`, suggestion: 'rename it to match' };
  }
  const better = name.replace(AFFIXES, (_, head, core, tail) => head + convert(core, style) + tail);
  return {
    message: `${what} name is not ${style}`,
    suggestion:
      /\p{L}/u.test(better) && fits(better, style) ? `rename to '${better}'` : 'start it with a letter',
  };
}

function fits(name: string, style: NameStyle): boolean {
  const core = name.replace(AFFIXES, '$2');
  if (typeof style === 'string') return core === '' || PATTERNS[style].test(core);
  // Unlike test(), search() does not carry a position from one name to the next under the g flag.
  return name.search(style) >= 0 || core.search(style) >= 0;
}

function convert(core: string, style: NamedStyle): string {
  const words = core.split(WORD_BREAK).filter(Boolean);
  if (style === 'UPPER_CASE') return words.join('_').toUpperCase();
  if (style === 'snake_case') return words.join('_').toLowerCase();
  const hasLowerCase = /\p{Ll}/u.test(core);
  return words
    .map((word, index) => {
      if (index === 0 && style === 'camelCase') return word.toLowerCase();
      // Capitals among lower case are an acronym, and stay.
      return (hasLowerCase ? word : word.toLowerCase()).replace(/./u, (first) => first.toUpperCase());
    })
    .join('');
}
