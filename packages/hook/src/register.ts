// `node --import modelsmith/register app.js`
import Module from 'node:module';
import { hookCommonJs } from './node/commonjs.js';
import { initialize, loadSync } from './node/load.js';

const options = { everyClass: Symbol.for('modelsmith.check') in globalThis };

Reflect.set(globalThis, '__modelsmithHook', true);
hookCommonJs(options);
if ('registerHooks' in Module && typeof Module.registerHooks === 'function') {
  initialize(options);
  Module.registerHooks({ load: loadSync });
} else {
  // Before Node 22.15, hooks run in another thread. The ending is this file's, which is .ts among the sources.
  Module.register(import.meta.url.replace(/register(\.\w+)(\?.*)?$/, 'node/load$1'), { data: options });
}
