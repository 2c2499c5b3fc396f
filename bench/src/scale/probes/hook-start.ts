import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { serve } from '../../child.js';
import { expectThat } from '../../data/answers.js';
import { times } from '../../data/rows.js';

/** Times under the hook, each against the start without it that came just before. */
export interface Starts {
  readonly version: string;
  readonly cached: number[];
  readonly first: number[];
}

const MODULES = 300;
const HOOK = ['--import', 'modelsmith/register'];

const BASE = `
import { enforce, onSubclass, presets, rules } from 'modelsmith';
export const seen = [];
export const Service = enforce([presets.recommended, rules.requiredMethods(['run'])], { abstract: true })(class Service {});
onSubclass(Service, (Sub) => seen.push(Sub));`;

// Every module has a subclass, which is the worst case: one without is never parsed.
function service(number: number): string {
  const methods = times(
    8,
    (at) =>
      `  async step${at}(order) {\n    if (!order) throw new Error('no order');\n    return this.#items.map((item) => ({ ...item, total: item.price * ${at} }));\n  }`,
  );
  return `import { Service } from './base.js';
export class Service${number} extends Service {
  static LIMIT = ${number};
  #items = [];
  run() {}
${methods.join('\n')}
}`;
}

/** Starts an application of 300 modules with `node`, in turn without the hook and under it. */
export async function measure(node: string, rounds: number): Promise<Starts> {
  // Under the compiled benchmark, from where its copy of Modelsmith is found.
  const folder = mkdtempSync(fileURLToPath(new URL('application-', import.meta.url)));
  mkdirSync(join(folder, 'node_modules'));
  writeFileSync(join(folder, 'base.js'), BASE);
  const imports = times(MODULES, (number) => {
    writeFileSync(join(folder, `service-${number}.js`), service(number));
    return `import './service-${number}.js';`;
  });
  writeFileSync(
    join(folder, 'main.js'),
    `${imports.join('\n')}\nimport { seen } from './base.js';\nconsole.log(seen.length, process.version);`,
  );

  let version = '';
  function start(flags: readonly string[]): number {
    const before = performance.now();
    const { stdout, stderr } = spawnSync(node, [...flags, 'main.js'], { cwd: folder, encoding: 'utf8' });
    const elapsed = performance.now() - before;
    const [classes, printed = ''] = stdout.trim().split(' ');
    expectThat(
      Number(classes) === (flags.length > 0 ? MODULES : 0),
      `the hook alone to report each class: ${stderr}`,
    );
    version = printed;
    return elapsed;
  }
  function ratio(): number {
    const without = start([]);
    return start(HOOK) / without;
  }

  try {
    const first = times(rounds, () => {
      rmSync(join(folder, 'node_modules/.cache'), { recursive: true, force: true });
      return ratio();
    });
    return { first, cached: times(rounds, ratio), version };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

serve({ measure });
