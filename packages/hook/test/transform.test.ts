import { runInNewContext } from 'node:vm';
import { describe, expect, test } from '@jest/globals';
import { transformSync } from 'esbuild';
import hook from '../src/unplugin.js';

interface Source {
  name: string;
  line: number;
  abstract: boolean;
  status?: string;
  members: { name: string; kind: string; static: boolean; line: number }[];
}

const { transform } = hook.raw(undefined, { framework: 'rollup' } as never) as {
  transform: { handler(text: string, id: string): { code: string } | undefined };
};
const hooked = (code: string, file = 'a.ts') => transform.handler(code, file)?.code;

/** Runs the code under the hook, and gives the source of each class that was reported, and the variable `result`. */
function run(code: string, file = 'a.ts') {
  const output = hooked(code, file) ?? code;
  expect(output.split(/[\n\u2028]/)).toHaveLength(code.split(/[\n\u2028]/).length);
  const classes = new WeakMap<object, Source>();
  const reported: Source[] = [];
  const globals = {
    module: {},
    require: () => ({ checkClass() {} }),
    __modelsmithClasses: classes,
    __modelsmithDefined: (Class: object) => reported.push(JSON.parse(JSON.stringify(classes.get(Class)))),
    result: undefined,
  };
  const compiled = transformSync(output, { loader: 'ts', format: 'cjs', target: 'es2022' }).code;
  runInNewContext(`class A {}\n${compiled}`, globals);
  return { reported, names: reported.map(({ name }) => name), result: globals.result };
}

test.each([
  ['no class', 'const a = 1;'],
  ['no subclass', 'class A { run() {} } // extends'],
  ['only types that extend', 'interface A extends B {} class C<T extends A> {}'],
  ['only declarations', 'declare class B extends A {} declare module "m" { class C extends A {} }'],
  ['a subclass in a string', 'const text = "class B extends A {}";'],
  ['a syntax error', 'class B extends A { run( }'],
])('a file with %s is left untouched', (_, code) => {
  expect(hooked(code)).toBeUndefined();
});

test('a file is transformed once, also after a compiler', () => {
  const once = hooked('class B extends A {}') as string;
  expect(hooked(once)).toBeUndefined();
  expect(hooked(transformSync(once, { loader: 'ts', minify: true }).code, 'a.js')).toBeUndefined();
});

test.each([
  ['export class B extends A {}', ['B']],
  ['export default class B extends A {}', ['B']],
  ['export default class extends A {}', ['']],
  ['const B = class extends A { x = 1 }', ['B']],
  ['class C extends (class B extends A {}) {}', ['B', 'C']],
  ['class B extends A {}class C extends B {}\n[1].map(String)', ['B', 'C']],
  ['switch (1) { case 1: class B extends A {} }', ['B']],
  ['for (const _ of [1, 2]) { class B extends A {} }', ['B', 'B']],
  ['const Symbol = 1, WeakMap = 2; class a extends A { // }\n}', ['a']],
  ['const é = "😀"; class Größe extends A { "\u2028"() {} }', ['Größe']],
  ['const d = () => {}; @d export class B extends A {}', ['B']],
  ['const d = () => {}; export @d class B extends A {}', ['B']],
  ['const d = () => {}; export default @d class extends A {}', ['']],
  ['const d = () => {}; const B = @d @d class extends A {}', ['B']],
  ['namespace N { export class B extends A {} }', ['B']],
])('%s is reported', (code, names) => {
  expect(run(code).names).toEqual(names);
});

test('JSX, a hashbang, a byte order mark and a return at the top parse', () => {
  expect(hooked('class B extends A { render() { return <b />; } }', 'a.js')).toContain('"name":"B"');
  expect(hooked('class B extends A { id = <string>x; }', 'a.ts')).toContain('"name":"B"');
  expect(hooked('#!/usr/bin/env node\nclass B extends A {}\nreturn;', 'a.cjs')).toContain('"line":2');
  expect(hooked('\uFEFF\r\n\r\nclass B extends A {}', 'a.js')).toMatch(/\{\};.*"line":3/);
});

test('a class is reported once its static fields are set, and an expression keeps its name', () => {
  const code = `
    globalThis.result = [];
    globalThis.__modelsmithDefined = (Class) => result.push(Class.name + Class.N);
    const d = () => {};
    class B extends A { static N = 1 }
    const C = class extends A { static N = 2 };
    const D = @d class extends A { static N = 3 };`;
  expect(run(code).result).toEqual(['B1', 'C2', 'D3']);
});

test('the members are those that exist at run time', () => {
  const [source] = run(`abstract class B extends A {
    constructor(private size = 1, plain?: string) { super(); }
    static count = 0; #hidden = 1; [Symbol.iterator]() {} 'two words' = 1;
    get total() { return 1; }
    set total(_) {}
    run(): void;
    run() {}
    declare typed: string; abstract later(): void; accessor shared = 1;
  }`).reported;
  expect(source?.members.map((m) => `${m.static ? 'static ' : ''}${m.kind} ${m.name} ${m.line}`)).toEqual([
    'field size 2',
    'static field count 3',
    'field two words 3',
    'accessor total 4',
    'method run 7',
    'accessor shared 8',
  ]);
  expect(source?.abstract).toBe(true);
});

test.each([
  ['const f = (Base) => class extends Base {}', true],
  ['function f(Base = Object) { class B extends (Base as any) {} return Object.freeze(B) as any; }', true],
  ['const f = (Base) => { const B = class extends Object(Base) {}; return B; }', true],
  ['function f(Base) { const Parent = Base as any; return class extends Parent {} }', true],
  ['function f(Base) { const Parent = A; return class extends Parent {} }', false],
  ['const f = () => class extends A {}', false],
  ['function f(Base) { class B extends Base {} return new B(); }', false],
  ['const f = ({ Base = A }) => class extends Base {}', false],
])('whether %s is a mixin: %s', (code, abstract) => {
  expect(run(`${code}; f(A)`).reported).toMatchObject([{ abstract }]);
});

describe('classes that are not reported', () => {
  const calls = 'const rules = { checkClass() {}, enforce: () => () => {}, testRule() {} };';

  test.each([
    'rules.checkClass(class extends A {})',
    '(0, rules.checkClass)(class extends A {})',
    'import { checkClass as verify } from "modelsmith"; verify(class extends A {})',
    'rules.enforce()(class B extends A {})',
    'rules.enforce()(Object.seal(class B extends A {}))',
    'const strict = rules.enforce(); strict(class B extends A {})',
    'rules.testRule([], { valid: [1].map(() => class extends A {}) })',
    '// modelsmith-ignore\nexport class B extends A {}',
    '// modelsmith-ignore: it is old\n/** Its doc. */\nconst B =\n class extends A {}',
    'class B extends A { // modelsmith-ignore\n}',
    'const d = () => {};\n/* modelsmith-ignore */\n@d\nclass B extends A {}',
  ])('%s', (code) => {
    expect(run(`${calls}\n${code}`).names).toEqual([]);
  });

  test('a comment covers one class, and a call does not cover what a method defines', () => {
    expect(run('// modelsmith-ignore\nclass B extends A {}\nclass C extends A {}').names).toEqual(['C']);
    expect(run(`${calls} rules.enforce()(class { static inner = class B extends A {} })`).names).toEqual([
      'B',
    ]);
  });
});

test('experimental decorators that are compiled already apply before the report', () => {
  const source = 'const d = (Class) => { Class.N = 1; };\n@d class B extends A {}';
  const tsconfigRaw = { compilerOptions: { experimentalDecorators: true } };
  const { code } = transformSync(source, { loader: 'ts', tsconfigRaw });
  expect(
    run(`globalThis.__modelsmithDefined = (B) => { globalThis.result = B.N; };${code}`, 'a.js').result,
  ).toBe(1);
});

test('a file that calls requireHook says that the hook is on, and keeps its directives first', () => {
  expect(hooked('"use client"\nrequireHook()', 'a.js')).toBe(
    '"use client"\n;globalThis.__modelsmithHook=true;requireHook()',
  );
});

test('a mistyped option of the plugin is refused', () => {
  expect(() => hook.vite({ includes: 'src' } as never)).toThrow("no option 'includes'");
});
