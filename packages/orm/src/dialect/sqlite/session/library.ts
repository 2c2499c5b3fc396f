// Finds SQLite: Node's own where it is new enough, and otherwise a package with the same API.
import { ConnectionError } from '../../../errors.js';
import type { SqliteValue } from '../values/parameters.js';

const PACKAGE = '@photostructure/sqlite';

/** What we use of `node:sqlite`. */
export interface Library {
  readonly DatabaseSync: new (path: string) => NativeDatabase;
}

export interface NativeDatabase {
  readonly isTransaction: boolean;
  prepare(sql: string): NativeStatement;
  exec(sql: string): void;
  function(name: string, options: object, run: (...args: SqliteValue[]) => unknown): void;
  close(): void;
}

export interface NativeStatement {
  setReturnArrays(enabled: boolean): void;
  setReadBigInts(enabled: boolean): void;
  columns(): readonly { readonly name: string }[];
  all(...params: readonly SqliteValue[]): unknown[][];
  run(...params: readonly SqliteValue[]): { readonly changes: number | bigint };
  iterate(...params: readonly SqliteValue[]): Iterator<unknown[]>;
}

export async function loadLibrary(): Promise<Library> {
  const builtIn = process.getBuiltinModule('node:sqlite') as
    | (Library & { StatementSync: { prototype: object } })
    | undefined;
  if (builtIn && 'setReturnArrays' in builtIn.StatementSync.prototype) return builtIn;
  try {
    // The name is no literal, so that a bundler does not look for a package that few have.
    return await import(/* webpackIgnore: true */ /* @vite-ignore */ PACKAGE);
  } catch (cause) {
    throw new ConnectionError(
      `Node ${process.versions.node} has no SQLite that Modelsmith can use. Run 'npm install ${PACKAGE}@1', or use Node 22.16 or later.`,
      { cause },
    );
  }
}
