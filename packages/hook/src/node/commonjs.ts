import Module from 'node:module';
import { fs } from '../file-system.js';
import type { TransformOptions } from '../transform/insertions.js';
import { isOwnScript, transformFile } from './transform-file.js';

/** The two steps of Node's CommonJS loader that every compiler for it goes through. */
interface Loading {
  load(file: string): void;
  _compile(text: string, file: string, ...rest: unknown[]): unknown;
}

/**
 * Transforms what `require` loads. A compiler such as tsx reads the file itself and offers no step before it
 * compiles, so `readFileSync` gives the transformed text of that one file until its code is about to run.
 */
export function hookCommonJs(options: TransformOptions): void {
  const prototype = Module.prototype as unknown as Loading;
  const { load, _compile } = prototype;
  let restore = (): void => {};

  prototype.load = function (file) {
    if (!isOwnScript(file)) return load.call(this, file);
    const { readFileSync } = fs;
    const transforming = (...args: Parameters<typeof readFileSync>): string | Buffer => {
      const content = readFileSync(...args);
      if (args[0] !== file || typeof content !== 'string') return content;
      fs.readFileSync = readFileSync;
      return transformFile(content, file, options);
    };
    const undo = (): void => {
      if (fs.readFileSync === transforming) fs.readFileSync = readFileSync;
    };
    restore = undo;
    fs.readFileSync = transforming as typeof readFileSync;
    try {
      load.call(this, file);
    } finally {
      undo();
    }
  };

  // Node may have read the file earlier, to find its exports for an `import`.
  prototype._compile = function (text, file, ...rest) {
    restore();
    return _compile.call(
      this,
      isOwnScript(file) ? transformFile(text, file, { ...options, isCompiled: true }) : text,
      file,
      ...rest,
    );
  };
}
