// Runs one command line after another in this process, each in the folder and environment that its message gives.
// Starting Node, the package and tsx takes many times as long as most commands do.
import { Console } from 'node:console';
import { register } from 'node:module';

const { run } = await import(process.argv[2]);

// Node loads a URL once, and each command must see the models as they are now.
const RELOAD = `
  let count = 0;
  export async function resolve(specifier, context, next) {
    const found = await next(specifier, context);
    return found.url.endsWith('/models.ts') ? { ...found, url: found.url + '?load=' + count++ } : found;
  }`;
register(`data:text/javascript,${encodeURIComponent(RELOAD)}`);

const output = { stdout: '', stderr: '' };
for (const name of Object.keys(output)) {
  process[name].write = (text) => {
    output[name] += text;
    return true;
  };
}
globalThis.console = new Console(process.stderr);

process.on('message', async ({ words, cwd, env }) => {
  Object.assign(output, { stdout: '', stderr: '' });
  process.chdir(cwd);
  process.env = env;
  const code = await run(words);
  process.send({ code, ...output });
});
process.on('disconnect', () => process.exit());
