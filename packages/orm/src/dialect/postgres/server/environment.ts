import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { type Parameters, unusable } from './url.js';

/** libpq's parameters that have a variable. Its name is PG and the parameter's, without underscores. */
const REGULAR = `host hostaddr port user password passfile options service requirepeer requiressl require_auth
  channel_binding target_session_attrs load_balance_hosts gssencmode sslmode sslnegotiation sslcert sslkey
  sslcertmode sslrootcert sslcrl sslcrldir sslsni ssl_min_protocol_version ssl_max_protocol_version
  min_protocol_version`;

/** Those whose variable keeps its underscores, most of which are postgres.js's. */
const UNDERSCORED = `connect_timeout ssl max min prepare idle_timeout max_lifetime keep_alive cancel_timeout
  channel_binding require_auth target_session_attrs`;

/** Where two variables give one parameter, the first wins. */
const VARIABLES: readonly (readonly [parameter: string, variable: string])[] = [
  ['dbname', 'PGDATABASE'],
  ['application_name', 'PGAPPNAME'],
  ['user', 'PGUSERNAME'],
  ['geqo', 'PGGEQO'],
  ...REGULAR.split(/\s+/).map((name) => [name, `PG${name.replaceAll('_', '').toUpperCase()}`] as const),
  ...UNDERSCORED.split(/\s+/).map((name) => [name, `PG${name.toUpperCase()}`] as const),
];

/** The sources of parameters, the strongest first: the URL, its entry in a service file, and the variables. */
export function parameterSources(fromUrl: Parameters): Parameters[] {
  const fromVariables: Parameters = new Map();
  for (const [name, variable] of VARIABLES) {
    const value = process.env[variable];
    if (value && !fromVariables.has(name)) fromVariables.set(name, value);
  }
  const service = fromUrl.get('service') ?? fromVariables.get('service');
  return service ? [fromUrl, readService(service), fromVariables] : [fromUrl, fromVariables];
}

/** Where libpq looks for a user's own file: by the first name under their home, or on Windows by the second. */
export function userFile(unixName: string, windowsName: string): string {
  if (process.platform === 'win32') return join(process.env.APPDATA ?? '', 'postgresql', windowsName);
  try {
    return join(homedir(), unixName);
  } catch {
    // A container's user may have no home.
    return join('/nonexistent', unixName);
  }
}

function readService(name: string): Parameters {
  const { PGSERVICEFILE, PGSYSCONFDIR } = process.env;
  const files = [PGSERVICEFILE || userFile('.pg_service.conf', '.pg_service.conf')];
  if (PGSYSCONFDIR) files.push(join(PGSYSCONFDIR, 'pg_service.conf'));
  for (const file of files.filter((each) => existsSync(each))) {
    const lines = readParameterFile('service', file)
      .toString()
      .split('\n')
      .map((line) => line.trim());
    const start = lines.indexOf(`[${name}]`);
    if (start < 0) continue;
    const parameters: Parameters = new Map();
    for (const line of lines.slice(start + 1)) {
      if (line.startsWith('[')) break;
      if (line === '' || line.startsWith('#')) continue;
      const [, key, value = ''] = /^(\w+)=(.*)$/.exec(line) ?? [];
      if (key === undefined) throw unusable(`a line of its service in ${file} is not of the form name=value`);
      if (!parameters.has(key)) parameters.set(key, value);
    }
    return parameters;
  }
  throw unusable(`its service is not defined in ${files.join(' or ')}`);
}

export function readParameterFile(parameter: string, path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    throw unusable(`the file of ${parameter} cannot be read (${(error as NodeJS.ErrnoException).code})`);
  }
}
