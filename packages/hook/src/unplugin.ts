import { relative, sep } from 'node:path';
import MagicString from 'magic-string';
import * as parser from 'oxc-parser';
import { createUnplugin, type UnpluginInstance } from 'unplugin';
import { findInsertions, isScript } from './transform/insertions.js';

type Patterns = string | RegExp | readonly (string | RegExp)[];

/** Which files go through the hook, by glob or RegExp. */
export interface HookOptions {
  /** All scripts by default. Those in `node_modules` are taken only if a pattern here names that folder. */
  readonly include?: Patterns;
  readonly exclude?: Patterns;
}

/**
 * The subclass hook for Vite, Vitest, esbuild, Rollup and webpack.
 *
 * @example
 * export default defineConfig({ plugins: [hook.vite({ include: 'src/services/**' })] });
 */
const hook: UnpluginInstance<HookOptions | undefined, false> = createUnplugin((options = {}) => {
  const stray = Object.keys(options).find((key) => key !== 'include' && key !== 'exclude');
  if (stray) throw new TypeError(`The subclass hook has no option '${stray}'. It takes include and exclude.`);
  const include = [options.include ?? []].flat();
  const exclude = [options.exclude ?? []].flat();
  if (!include.some((pattern) => String(pattern).includes('node_modules')))
    exclude.push(/[\\/]node_modules[\\/]/);

  return {
    name: 'modelsmith',
    enforce: 'pre',
    // webpack would otherwise pass images and the like through a loader for text.
    transformInclude: (id) => isScript(withoutQuery(id)),
    transform: {
      filter: { id: { ...(include.length > 0 && { include }), exclude } },
      handler(text, id) {
        if (!isScript(withoutQuery(id))) return undefined;
        // The name ends up in the bundle, which should not tell where it was built.
        const insertions = findInsertions(parser, text, relative('.', withoutQuery(id)).replaceAll(sep, '/'));
        if (insertions.length === 0) return undefined;
        const output = new MagicString(text);
        for (const [offset, inserted] of insertions) output.appendLeft(offset, inserted);
        return {
          code: output.toString(),
          map: output.generateMap({ source: id, hires: 'boundary', includeContent: true }),
        };
      },
    },
  };
});

function withoutQuery(id: string): string {
  return id.replace(/\?.*/, '');
}

export default hook;
