import { hash } from 'node:crypto';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import * as parser from 'oxc-parser';
import { applyInsertions, findInsertions, isScript } from './transform/insertions.js';
import { transformVersion } from './transform/version.js';

/** The options of the Jest transformer. */
export interface JestOptions {
  /** The transformer that compiles the file afterwards, as Jest's `transform` would name it. */
  readonly use?: string | readonly [name: string, options: object];
}

// These few lines spare the package a dependency on Jest's types.
interface Run {
  readonly config: { readonly rootDir: string };
  readonly configString: string;
  readonly supportsStaticESM?: boolean;
  readonly instrument?: boolean;
}
type Step<Result> = (text: string, file: string, run: Run) => Result;
interface Output {
  readonly code: string;
}
interface Transformer {
  process: Step<Output>;
  processAsync?: Step<Output | Promise<Output>>;
  getCacheKey?: Step<string>;
}

/**
 * The subclass hook for Jest, which runs before another transformer.
 *
 * @example
 * export default { transform: { '\\.[jt]s$': ['modelsmith/jest', { use: '@swc/jest' }] } };
 */
export function createTransformer(options: JestOptions = {}): Required<Transformer> {
  const stray = Object.keys(options).find((key) => key !== 'use');
  if (stray)
    throw new TypeError(
      `The subclass hook has no option '${stray}'. Give a transformer its options with use: [name, options].`,
    );
  const [name, transformerConfig = {}] =
    typeof options.use === 'string' ? [options.use] : (options.use ?? []);
  const version = transformVersion();
  let loaded: Transformer | undefined;

  // Only a run tells the project's folder, in which the name is to be found.
  const next = (run: Run): Transformer =>
    (loaded ??= loadTransformer(name, transformerConfig, run.config.rootDir));
  // Jest adds coverage counters to our output, so the other transformer must not.
  const passOn = (run: Run): Run => Object.assign({}, run, { transformerConfig, instrument: false });
  const hooked = (text: string, file: string): string =>
    isScript(file) ? applyInsertions(text, findInsertions(parser, text, file)) : text;

  return {
    process: (text, file, run) => next(run).process(hooked(text, file), file, passOn(run)),
    processAsync(text, file, run) {
      const transformer = next(run);
      return (transformer.processAsync ?? transformer.process).call(
        transformer,
        hooked(text, file),
        file,
        passOn(run),
      );
    },
    getCacheKey(text, file, run) {
      const other = next(run).getCacheKey?.(text, file, passOn(run));
      return hash(
        'sha1',
        JSON.stringify([version, other, text, file, run.configString, run.instrument, run.supportsStaticESM]),
      );
    },
  };
}

function loadTransformer(name: string | undefined, options: object, root: string): Transformer {
  if (name === undefined) return { process: (code) => ({ code }) };
  const exported = createRequire(join(root, 'package.json'))(name.replace('<rootDir>', root));
  const transformer = exported.default ?? exported;
  return transformer.createTransformer?.(options) ?? transformer;
}

export default { createTransformer };
