import { readFileSync } from 'node:fs';

const read = (name: string): string => readFileSync(new URL(`cases/${name}`, import.meta.url), 'utf8');
const plain = read('plain.js');
const typed = read('typed.ts');

/** The same program, line for line. */
function asCommonJs(code: string): string {
  return code
    .replace(/^import (\{[^}]*\}) from ('.*');/gm, 'const $1 = require($2);')
    .replace('export { seen };', 'exports.seen = seen;');
}

const print = (file: string): string =>
  `import { seen } from './${file}';\nconsole.log(JSON.stringify(seen));`;
const printRequired = (file: string): string => `console.log(JSON.stringify(require('./${file}').seen));`;
const tsconfig = (experimentalDecorators: boolean): string =>
  JSON.stringify({ compilerOptions: { target: 'es2022', strict: true, experimentalDecorators } });

/** A project with the cases in each form. Each `main` prints what its cases saw. */
export const CASE_FILES: Record<string, string> = {
  'esm/package.json': '{ "type": "module" }',
  'esm/plain.js': plain,
  'esm/typed.ts': typed,
  'esm/main.js': print('plain.js'),
  'esm/main-typed.ts': print('typed.js'),
  'cjs/package.json': '{ "type": "commonjs" }',
  'cjs/plain.js': asCommonJs(plain),
  'cjs/typed.ts': typed,
  'cjs/main.js': printRequired('plain.js'),
  'cjs/main-typed.ts': print('typed.js'),
  'cjs/imported.mjs': print('plain.js'),
  'tsconfig.json': tsconfig(false),
  'experimental.json': tsconfig(true),
};

const lineIn = (code: string) => (text: string) => code.slice(0, code.indexOf(text)).split('\n').length;
const at = lineIn(plain);
const typedAt = lineIn(typed);

export const EXPECTED = {
  plain: {
    required: 'accepted',
    declaration: [
      `method-name Cleanup.Run plain:${at('Run() {}')}`,
      `field-name Cleanup.last_run plain:${at('last_run')}`,
      `required-methods Cleanup.run plain:${at('class Cleanup')}`,
    ],
    expression: [`required-methods Idle.run plain:${at('class Idle')}`],
    constructedAtOnce: 'accepted',
    statics: [`constant-type Limits.LIMITS plain:${at('static LIMITS')}`],
    enforced: [`required-methods Lazy.run plain:${at('class Lazy')}`],
    defineClass: [`class-name lower.undefined plain:${at('class lower')}`],
    mixin: 'accepted',
    leftToEnforce: 'accepted',
    leftToCheck: 1,
    ignored: 'accepted',
    plugins: {
      events: [
        'created Root (abstract)',
        'created Mailer',
        'root sees Mailer mailer [constant PORT,field host,method send]',
        'created Bulk',
        'root sees Bulk bulk []',
        'Mailer sees Bulk',
        'created Slow',
        'root sees Slow slow []',
        'Mailer sees Slow',
        'Bulk.start',
        'Bulk.send',
        'created Failing',
        'root sees Failing failing [method fail]',
        'Failing.fail',
      ],
      registered: ['mailer', 'bulk', 'slow'],
      retries: 3,
    },
    refusedByHook: ['no subclasses', false],
    keepsName: 'Bulk',
    singleton: [
      true,
      0,
      [
        'Stateful is a singleton, but its fields are set anew at every `new`, and #private ones throw. Put @metaclass() on it.',
      ],
    ],
    stack: `${at("new Error('here')")}`,
  },
  typed: {
    concrete: [
      `field-name Files.root_folder:${typedAt('root_folder')}`,
      `required-methods Files.save:${typedAt('class Files')}`,
    ],
    decorated: [`method-name Lenient.Load:${typedAt('Load()')}`],
    singleton: [1, 2, 'memory'],
    registered: [2, true, true, false],
    heard: ['abstract Cached', 'Wrapped', 'Memory'],
  },
};

const HOOK = ['--import', 'modelsmith/register'];
const TSX = ['--import', 'tsx'];

/** The ways to run the cases that need only Node and tsx: a name, the arguments, and which cases they are. */
export const NODE_RUNS: readonly [string, string[], keyof typeof EXPECTED][] = [
  ['ES modules', [...HOOK, 'esm/main.js'], 'plain'],
  ['CommonJS', [...HOOK, 'cjs/main.js'], 'plain'],
  ['CommonJS that is imported', [...HOOK, 'cjs/imported.mjs'], 'plain'],
  ['JavaScript beside tsx', [...TSX, ...HOOK, 'esm/main.js'], 'plain'],
  ['ES modules after tsx', [...TSX, ...HOOK, 'esm/main-typed.ts'], 'typed'],
  ['ES modules before tsx', [...HOOK, ...TSX, 'esm/main-typed.ts'], 'typed'],
  ['CommonJS after tsx', [...TSX, ...HOOK, 'cjs/main-typed.ts'], 'typed'],
  ['CommonJS before tsx', [...HOOK, ...TSX, 'cjs/main-typed.ts'], 'typed'],
];
