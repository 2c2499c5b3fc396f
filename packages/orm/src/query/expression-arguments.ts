// The arguments of expressions that are no operands: units, time zones and the languages of searches.
import { suggestName } from '@modelsmith/core';
import { isRecord, readOptions } from '../arguments.js';
import { QueryDefinitionError } from '../errors.js';
import { LIMITS } from './limits.js';

/** One of a table's keys. */
export function nameIn<Name extends string>(
  table: Record<Name, unknown>,
  call: string,
  given: unknown,
): Name {
  if (typeof given === 'string' && Object.hasOwn(table, given)) return given as Name;
  const shown = typeof given === 'string' ? given.slice(0, 40) : typeof given;
  throw new QueryDefinitionError(`${call} cannot take '${shown}'. ${suggestName(shown, Object.keys(table))}`);
}

// Asking Intl is slow. The keys are in lower case, so there are no more of them than there are zones.
const knownZones = new Set<string>();

/** Postgres reads '+02:00' with the opposite sign, and 'CET' with no summer time, so only full names pass. */
function isZone(zone: string): boolean {
  if (!/^[a-z_]{2,20}(\/[\w+-]{1,30}){1,2}$/i.test(zone)) return false;
  try {
    if (!knownZones.has(zone.toLowerCase())) new Intl.DateTimeFormat('en', { timeZone: zone });
  } catch {
    return false;
  }
  knownZones.add(zone.toLowerCase());
  return true;
}

/** The option `zone`. Undefined stands for UTC. */
export function readZone(call: string, options: unknown): string | undefined {
  const { zone } = readOptions(call, options, ['zone']);
  if (zone === undefined || zone === 'UTC') return undefined;
  if (typeof zone === 'string' && isZone(zone)) return zone;
  throw new QueryDefinitionError(
    `${call} needs its zone to be 'UTC' or an IANA name, such as 'Europe/Paris'.`,
    { reason: 'input' },
  );
}

/** A language goes into the SQL as it is, since an index serves only a search that spells it the same way. */
export function isLanguage(value: unknown): value is string {
  return typeof value === 'string' && /^[a-z_][a-z\d_]{0,62}$/.test(value);
}

/** A search, given as its text or as `{ text, language }`. */
export function readSearch(call: string, given: unknown): { text: unknown; language: string } {
  const { text, language = 'english' } = isRecord(given)
    ? readOptions(call, given, ['text', 'language'])
    : { text: given };
  if (typeof text === 'string' && text.length > LIMITS.searchText) {
    throw new QueryDefinitionError(`${call} takes a text of at most ${LIMITS.searchText} characters.`, {
      reason: 'input',
    });
  }
  if (isLanguage(language)) return { text, language };
  throw new QueryDefinitionError(`${call} needs its language to be a name in lower case, such as 'french'.`);
}
