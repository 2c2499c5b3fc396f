import { SESSION_SETTINGS } from '../session/session-sql.js';
import type { ParameterReader } from './parameter-reader.js';
import { SETTING_NAMES } from './setting-names.js';
import { unusable } from './url.js';

/** The values that agree with those on which reading rests. */
const FIXED = new Map([
  ['client_encoding', /^(?:utf-?8|unicode|auto)$/i],
  ['datestyle', /^iso(?: *, *(?:mdy|dmy|ymd))?$/i],
  ['timezone', /^(?:etc\/)?(?:utc|gmt|uct|zulu)$/i],
  ['standard_conforming_strings', /^(?:on|true|yes|1)$/i],
]);

/** Parameters of other clients, and of libpq where Node has no way to honour them. */
const ADVICE = new Map([
  ['schema', 'Give the models a schema, or write search_path'],
  ['currentschema', 'Give the models a schema, or write search_path'],
  ['pgbouncer', 'Pass the option prepare: false'],
  ['connection_limit', 'Pass the option pool: { max }'],
  ['pool_timeout', 'Pass the option timeouts: { poolMs }'],
  ['socket_timeout', 'Pass the option timeouts: { queryMs }'],
  ['sslaccept', 'Write sslmode'],
  ['keepalives_interval', 'Node can set only keepalives_idle'],
  ['keepalives_count', 'Node can set only keepalives_idle'],
  ['requirepeer', "Node cannot check who owns a socket's other end"],
]);

/** Whether a name is that of a setting which a session can have. An extension's settings have a dot. */
export function isSetting(name: string): boolean {
  return SETTING_NAMES.has(name.toLowerCase()) || /^(?:enable_\w+|\w+(?:\.\w+)+)$/.test(name);
}

/** The settings to send as a connection starts: the parameters that nothing else has claimed, and our own. */
export function serverSettings(reader: ParameterReader): Record<string, string> {
  const fallbackName = reader.text('fallback_application_name') ?? 'modelsmith';
  const settings = new Map(Object.entries(SESSION_SETTINGS));
  settings.set('application_name', reader.find('application_name')?.value ?? fallbackName);
  const options = reader.text('options');
  if (options) settings.set('options', options);
  for (const [name, value] of reader.rest()) {
    const key = name.toLowerCase();
    const fixed = FIXED.get(key);
    if (fixed && !fixed.test(value)) {
      throw unusable(
        `${key} cannot be changed. Every session reads and writes UTF-8, ISO dates, UTC and standard strings`,
      );
    }
    if (!fixed && !isSetting(name)) throw unknown(name);
    if (!fixed || (key === 'datestyle' && value.includes(',')))
      settings.set(fixed ? 'DateStyle' : name, value);
  }
  return Object.fromEntries(settings);
}

function unknown(name: string): Error {
  // Anything but a plain word may be the rest of a password that held an & or a ?.
  const shown = /^[a-z_-]{1,40}$/i.test(name) ? `the parameter ${name}` : 'one of its parameters';
  const advice =
    ADVICE.get(name.toLowerCase()) ??
    "Check its spelling. Any setting of the server's can go in options=-c%20name%3Dvalue";
  return unusable(`${shown} is not supported. ${advice}`);
}
