import { randomUUID } from 'node:crypto';
import { type FileHandle, open, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { deserialize, serialize } from 'node:v8';

const BATCHES_IN_MEMORY = 4;

/** Holds batches of rows until they are read, once and in order. All but the first few wait in a private file. */
export class Spool {
  readonly #first: unknown[][][] = [];
  readonly #sizes: number[] = [];
  readonly #path = join(tmpdir(), `modelsmith-rows-${randomUUID()}`);
  #file: FileHandle | undefined;
  #next = 0;
  #position = 0;

  async write(rows: unknown[][]): Promise<void> {
    if (this.#first.length < BATCHES_IN_MEMORY) {
      this.#first.push(rows);
      return;
    }
    if (!this.#file) {
      this.#file = await open(this.#path, 'ax+', 0o600);
      // Without its name the file goes when the process does. Windows keeps the name until `close`.
      await rm(this.#path).catch(() => {});
    }
    const bytes = serialize(rows);
    await this.#file.appendFile(bytes);
    this.#sizes.push(bytes.length);
  }

  async read(): Promise<unknown[][] | undefined> {
    const size = this.#sizes[this.#next];
    if (this.#first.length > 0 || size === undefined) return this.#first.shift();
    const bytes = Buffer.allocUnsafe(size);
    await this.#file?.read(bytes, 0, size, this.#position);
    this.#position += size;
    this.#next++;
    return deserialize(bytes);
  }

  async close(): Promise<void> {
    if (!this.#file) return;
    await this.#file.close();
    await rm(this.#path, { force: true });
  }
}
