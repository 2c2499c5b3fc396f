// The `load` hook. The transform must see a file before its compiler does, since tsx's output is on one line
// and has lost `abstract`. A compiler may come before or after us in the chain of hooks, so the transformed
// text is passed down, where Node takes it in place of the file.
import type { LoadFnOutput, LoadHook, LoadHookContext } from 'node:module';
import { fileURLToPath } from 'node:url';
import { fs } from '../file-system.js';
import type { TransformOptions } from '../transform/insertions.js';
import { isOwnScript, transformFile } from './transform-file.js';

type Context = LoadHookContext & { readonly source?: string };
type NextLoad<Result> = (url: string, context: Context) => Result;

const decoder = new TextDecoder();
let options: TransformOptions = {};

export function initialize(given: TransformOptions): void {
  options = given;
}

/** For `module.registerHooks`. */
export function loadSync(url: string, context: Context, next: NextLoad<LoadFnOutput>): LoadFnOutput {
  const file = fileOf(url);
  if (!file) return next(url, context);
  return transformResult(file, next(url, withSource(file, context)));
}

/** For `module.register`, which runs this module in a thread of its own. */
export const load: LoadHook = async (url, context, next) => {
  const file = fileOf(url);
  if (!file) return next(url, context);
  const given = withSource(file, context);
  const result = await next(url, given);
  // With no source, CommonJS goes to its own loader, where it is transformed and compiled.
  if (result.format === 'commonjs' && result.source === given.source) return { ...result, source: undefined };
  return transformResult(file, result);
};

function fileOf(url: string): string | undefined {
  const file = url.startsWith('file:') ? fileURLToPath(url) : undefined;
  return file && isOwnScript(file) ? file : undefined;
}

function withSource(file: string, context: Context): Context {
  if (/\.[cm]?js$/.test(file)) return context;
  try {
    return {
      ...context,
      source: transformFile(context.source ?? fs.readFileSync(file, 'utf8'), file, options),
    };
  } catch (error) {
    // Another hook may serve a file that does not exist.
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return context;
    throw error;
  }
}

/** For JavaScript, and for the output of a compiler that has read the file itself. */
function transformResult(file: string, result: LoadFnOutput): LoadFnOutput {
  if (!result.source) return result;
  const text = typeof result.source === 'string' ? result.source : decoder.decode(result.source);
  const source = transformFile(text, file, { ...options, isCompiled: true });
  return source === text ? result : { ...result, source };
}
