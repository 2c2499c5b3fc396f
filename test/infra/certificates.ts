import { execFileSync } from 'node:child_process';
import { chmodSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const CONFIG = `
[ca]
default_ca = own
[own]
database = index
serial = serial
new_certs_dir = .
default_md = sha256
default_days = 2
default_crl_days = 2
unique_subject = no
copy_extensions = copy
policy = any
[any]
commonName = supplied
`;
const NEW_KEY = '-newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes';

/** The paths of a certificate and its key. */
export interface Certificate {
  readonly cert: string;
  readonly key: string;
}

/** A throwaway certificate authority, kept in a folder by the program `openssl`. */
export class Authority {
  readonly root: string;
  readonly #folder: string;
  #issued = 0;

  constructor(parentFolder: string, name: string) {
    this.#folder = join(parentFolder, name);
    this.root = join(this.#folder, 'root.crt');
    mkdirSync(this.#folder);
    for (const [file, text] of Object.entries({ config: CONFIG, index: '', serial: '01' }))
      writeFileSync(join(this.#folder, file), text);
    this.#openssl(`req -x509 ${NEW_KEY} -subj /CN=${name} -keyout root.key -out root.crt`);
  }

  issue(commonName: string, { names, expired }: { names?: string; expired?: boolean } = {}): Certificate {
    const file = `issued-${++this.#issued}`;
    const alternatives = names ? ` -addext subjectAltName=${names}` : '';
    this.#openssl(`req ${NEW_KEY} -subj /CN=${commonName}${alternatives} -keyout ${file}.key -out request`);
    const dates = expired ? ' -startdate 20200101000000Z -enddate 20200102000000Z' : '';
    this.#sign(`-batch -notext -in request -out ${file}.crt${dates}`);
    const key = join(this.#folder, `${file}.key`);
    chmodSync(key, 0o600);
    return { cert: join(this.#folder, `${file}.crt`), key };
  }

  /** Gives the path of the list of revoked certificates. */
  revoke({ cert }: Certificate): string {
    this.#sign(`-revoke ${cert}`);
    this.#sign('-gencrl -out root.crl');
    return join(this.#folder, 'root.crl');
  }

  #sign(args: string): void {
    this.#openssl(`ca -config config -cert root.crt -keyfile root.key ${args}`);
  }

  #openssl(args: string): void {
    execFileSync('openssl', args.split(' '), { cwd: this.#folder, stdio: 'pipe' });
  }
}
