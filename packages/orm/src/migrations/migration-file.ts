import { createHash } from 'node:crypto';
import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { MigrationError } from '../errors.js';
import { decodeText } from './decode.js';
import type { Vendor } from './vendor.js';

/** The version of migration files and of the history's rows. */
export const FORMAT = 1;
export const DEFAULT_DIR = './migrations';
export const NO_TRANSACTION = '-- modelsmith:no-transaction';
export const GENERATED = '-- modelsmith:generated';

/** A generated file that names no dialect is from the time when there was only this one. */
export const FIRST_DIALECT = 'postgres';

export interface MigrationFile {
  /** The file's name without `.sql`, by which the history knows it. */
  readonly name: string;
  readonly path: string;
  readonly sql: string;
  readonly checksum: string;
  readonly transactional: boolean;
  /** Whether `migrate make` wrote it, together with a record. */
  readonly generated: boolean;
}

/** The migrations of a folder, in the order in which an empty database gets them. */
export async function readMigrations(dir: string, vendor: Vendor): Promise<MigrationFile[]> {
  const entries = await readdir(dir).catch((cause: Error) => {
    throw new MigrationError(
      `The migrations folder ${dir} cannot be read (${cause.message}). ` +
        "Give the right folder, or start one with 'modelsmith migrate make initial'.",
      { cause },
    );
  });
  const files: MigrationFile[] = [];
  for (const entry of entries) {
    if (/^[^.].*\.sql$/i.test(entry)) files.push(await readMigration(dir, entry, vendor));
  }
  return files.sort((one, other) => compareNames(one.name, other.name));
}

export function numberOf(name: string): bigint {
  return BigInt(/^\d+/.exec(name)?.[0] ?? 0);
}

/** By number, then by code unit, so that no locale changes the order. */
export function compareNames(one: string, other: string): number {
  return Number(numberOf(one) - numberOf(other)) || (one < other ? -1 : Number(one > other));
}

/** The markers with which a file starts. */
export function fileHeader(vendor: Vendor, { generated }: { generated: boolean }): string {
  const dialect = vendor.name === FIRST_DIALECT ? [] : [`-- modelsmith:dialect ${vendor.name}`];
  return [`-- modelsmith:format ${FORMAT}`, ...dialect, ...(generated ? [GENERATED] : [])].join('\n');
}

export function newerFormat(what: string, format: unknown, known: number = FORMAT): MigrationError {
  return new MigrationError(
    `${what} is in format ${format}, and this release of Modelsmith reads format ${known}. Upgrade Modelsmith.`,
  );
}

async function readMigration(dir: string, entry: string, vendor: Vendor): Promise<MigrationFile> {
  const path = join(dir, entry);
  if (!/^\d/.test(entry)) {
    throw new MigrationError(
      `${path} has no number, so its place in the order is unknown. ` +
        `Name it like 0001_${entry}, or move it out of the folder.`,
    );
  }
  const bytes = await readFile(path).catch((cause: Error) => {
    throw new MigrationError(`${path} cannot be read (${cause.message}).`, { cause });
  });
  const sql = decodeText(bytes, path);
  const markers = markersOf(vendor.lineComments(sql), path);
  const generated = markers.includes('generated');
  const named = markers.find((marker) => marker.startsWith('dialect'))?.split(/\s+/)[1];
  const dialect = named ?? (generated ? FIRST_DIALECT : vendor.name);
  if (dialect !== vendor.name) {
    throw new MigrationError(
      `${path} was written for ${dialect}, and the database is ${vendor.name}. A migrations folder belongs to ` +
        'one dialect: check the URL, or give this one a folder of its own with --dir.',
    );
  }
  return {
    // macOS and Linux spell accented file names differently.
    name: entry.slice(0, -'.sql'.length).normalize('NFC'),
    path,
    sql,
    checksum: createHash('sha256').update(sql.trim()).digest('hex'),
    transactional: vendor.transactionalDdl && !markers.includes('no-transaction'),
    generated,
  };
}

function markersOf(comments: readonly string[], path: string): string[] {
  return comments.flatMap((comment) => {
    const [, gap, marker] = /^modelsmith:(\s*)(.+)$/.exec(comment.toLowerCase()) ?? [];
    if (marker === 'no-transaction' || marker === 'generated') return [marker];
    // With a space after the colon, it may be a sentence.
    if (marker === undefined || gap) return [];
    if (/^dialect\s+\w+$/.test(marker)) return [marker];
    const format = /^format\s+(\d+)$/.exec(marker)?.[1];
    if (format === undefined) {
      throw new MigrationError(
        `${path} has the unknown marker '-- ${comment}'. Did you mean '${NO_TRANSACTION}'?`,
      );
    }
    if (Number(format) > FORMAT) throw newerFormat(path, format);
    return [];
  });
}
