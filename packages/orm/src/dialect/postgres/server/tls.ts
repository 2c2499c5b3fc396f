import { X509Certificate } from 'node:crypto';
import { existsSync, readdirSync } from 'node:fs';
import { isIP } from 'node:net';
import { join } from 'node:path';
import { type ConnectionOptions, createSecureContext, type PeerCertificate } from 'node:tls';
import { readParameterFile, userFile } from './environment.js';
import type { ParameterReader } from './parameter-reader.js';
import { unusable } from './url.js';

const MODES = ['disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full'] as const;
const VERSIONS = ['TLSv1', 'TLSv1.1', 'TLSv1.2', 'TLSv1.3'] as const;
/** What postgres.js takes for a mode, beside libpq's words. */
const SYNONYMS = new Map<string, Mode>([
  ['true', 'verify-full'],
  ['1', 'verify-full'],
  ['false', 'disable'],
]);

type Mode = (typeof MODES)[number];

export interface Tls {
  readonly mode: Exclude<Mode, 'disable'>;
  /** Whether the handshake starts without asking the server first. */
  readonly direct: boolean;
  optionsFor(host: string): ConnectionOptions;
}

/** What the parameters say of TLS, with its files read. Undefined if it is off. */
export function readTls(reader: ParameterReader): Tls | undefined {
  const mode = readMode(reader);
  const direct = reader.choice('sslnegotiation', ['postgres', 'direct']) === 'direct';
  if (direct && MODES.indexOf(mode) < MODES.indexOf('require')) {
    throw unusable('sslnegotiation=direct needs sslmode to be require, verify-ca or verify-full');
  }
  const sendsName = reader.choice('sslsni', ['0', '1']) !== '0';
  const sendsCertificate = reader.choice('sslcertmode', ['allow', 'disable']) !== 'disable';
  const [minVersion, maxVersion] = ['min', 'max'].map((end) =>
    reader.choice(`ssl_${end}_protocol_version`, VERSIONS),
  );
  const [root, cert, key, crl, crlFolder, passphrase] = [
    'rootcert',
    'cert',
    'key',
    'crl',
    'crldir',
    'password',
  ].map((name) => reader.text(`ssl${name}`));
  if (mode === 'disable') return undefined;

  const ca = root === 'system' ? undefined : readFile('sslrootcert', root, 'root.crt');
  const certificate = sendsCertificate ? readFile('sslcert', cert, 'postgresql.crt') : undefined;
  const privateKey = certificate && readFile('sslkey', key, 'postgresql.key');
  if (certificate && !privateKey) throw unusable('there is a client certificate, but no sslkey');
  if (ca && !ca.includes('CERTIFICATE-----'))
    throw unusable('the file of sslrootcert holds no certificate in PEM form');
  const verifies = ca !== undefined || mode.startsWith('verify');
  // Anyone can get a certificate from a public authority, so with Node's roots only the name proves anything.
  const checksName = mode === 'verify-full' || ca === undefined;
  const revoked = verifies ? readRevocationLists(crl, crlFolder) : undefined;
  let secureContext: ConnectionOptions['secureContext'];
  try {
    secureContext = createSecureContext({
      ca,
      cert: certificate,
      key: privateKey,
      passphrase,
      crl: revoked,
      minVersion,
      maxVersion,
    });
  } catch (cause) {
    throw unusable(`its certificates and key are not valid (${(cause as Error).message})`, { cause });
  }
  return {
    mode,
    direct,
    optionsFor: (host) => ({
      secureContext,
      // Always given, so that NODE_TLS_REJECT_UNAUTHORIZED cannot lift it.
      rejectUnauthorized: verifies,
      servername: sendsName && !isIP(host) ? host : '',
      checkServerIdentity: (_, presented) => (checksName ? checkName(host, presented) : undefined),
      ALPNProtocols: ['postgresql'],
    }),
  };
}

function readMode(reader: ParameterReader): Mode {
  const given = reader.find('sslmode', 'ssl', 'requiressl');
  const word = given?.name === 'requiressl' ? { 0: 'prefer', 1: 'require' }[given.value] : given?.value;
  const mode = MODES.find((each) => each === word) ?? SYNONYMS.get(word ?? '');
  if (given && !mode)
    throw unusable(`${given.name} has no such value. The values of sslmode are ${MODES.join(', ')}`);
  if (reader.text('sslrootcert') === 'system') return 'verify-full';
  // A file that the URL names is meant to be used, whereas a variable may be there for another program.
  const namesFile = ['sslrootcert', 'sslcert', 'sslkey', 'sslcrl', 'sslcrldir'].some((name) => {
    const file = reader.find(name);
    return file?.value && !file.isVariable;
  });
  return mode ?? (namesFile ? 'require' : 'disable');
}

/** The file that a parameter names, or else libpq's default one, if that is there. */
function readFile(parameter: string, path: string | undefined, defaultName: string): Buffer | undefined {
  const fallback = userFile(join('.postgresql', defaultName), defaultName);
  if (path === undefined && !existsSync(fallback)) return undefined;
  return readParameterFile(parameter, path ?? fallback);
}

/** Node reads only the first list of a file, so they are taken apart. */
function readRevocationLists(file: string | undefined, folder: string | undefined): string[] | undefined {
  const texts = [
    file === undefined && folder !== undefined ? undefined : readFile('sslcrl', file, 'root.crl'),
  ];
  if (folder !== undefined) {
    if (!existsSync(join(folder, '.', '/'))) throw unusable('sslcrldir is not a folder');
    const names = readdirSync(folder).filter((name) => /\.r\d+$/.test(name));
    texts.push(...names.map((name) => readParameterFile('sslcrldir', join(folder, name))));
  } else if (texts[0] === undefined) return undefined;
  const lists = texts.join('\n').match(/-----BEGIN X509 CRL-----[^-]+-----END X509 CRL-----/g);
  if (lists) return lists;
  throw unusable('sslcrl and sslcrldir hold no revocation list in PEM form');
}

/** libpq's rules, which unlike Node's let an address stand in a certificate as a name. */
function checkName(host: string, { raw }: PeerCertificate): Error | undefined {
  const certificate = new X509Certificate(raw);
  const listsAddresses = certificate.subjectAltName?.includes('IP Address:');
  const matches = isIP(host)
    ? (certificate.checkIP(host) ??
      certificate.checkHost(host, { subject: listsAddresses ? 'never' : 'always', wildcards: false }))
    : certificate.checkHost(host, { subject: 'default', partialWildcards: false });
  if (matches !== undefined) return undefined;
  const error = new Error(`the server's certificate is not made out to ${host}`);
  return Object.assign(error, { code: 'ERR_TLS_CERT_ALTNAME_INVALID' });
}
