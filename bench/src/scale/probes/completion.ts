import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript-5';
import { serve } from '../../child.js';
import { expectThat } from '../../data/answers.js';
import { manyModels } from '../../data/many-models.js';
import { times } from '../../data/rows.js';
import { median } from '../../report/statistics.js';

/** The median time of a completion that follows an edit, in milliseconds. */
export interface Completions {
  /** In an argument whose type is `keyof` an object type that has nothing to do with the models. */
  readonly unrelated: number;
  /** In an argument whose type is `keyof` a row. */
  readonly row: number;
  /** In the slowest of the places where a path goes. */
  readonly slowest: number;
}

const CURSOR = '‸';
const WARM_UP = 3;

const PREAMBLE = `import { count, F, or } from 'modelsmith';
import { M1 } from './m1.js';
declare function unrelated(key: keyof { name: string; qty: number }): void;
declare function row(key: keyof InstanceType<typeof M1>): void;
`;

/** Each with a name that must be offered. */
const PATHS = {
  'filter({ ‸ })': 'name',
  'filter({ parent__name__i‸ })': 'parent__name__icontains',
  'filter(or({ ‸ }))': 'name',
  "orderBy('‸')": 'name',
  "values('parent__‸')": 'parent__name',
  "groupBy('‸')": 'name',
  "selectRelated('‸')": 'parent',
  "annotate({ a: F('‸') })": 'name',
  "annotate({ a: count('‸') })": 'name',
};

const OPTIONS: ts.CompilerOptions = {
  strict: true,
  target: ts.ScriptTarget.ES2022,
  module: ts.ModuleKind.NodeNext,
  types: ['node'],
};

/** Gives a function that edits a file beside the models, asks for completions in it, and times the two. */
function openEditor(folder: string): (code: string, wanted: string) => number {
  const file = join(folder, 'edited.ts');
  let text = '';
  let edits = 0;
  const service = ts.createLanguageService({
    ...ts.sys,
    useCaseSensitiveFileNames: () => true,
    getCompilationSettings: () => OPTIONS,
    getDefaultLibFileName: ts.getDefaultLibFilePath,
    getProjectVersion: () => String(edits),
    getScriptFileNames: () => [file],
    getScriptVersion: (name) => String(name === file ? edits : 0),
    getScriptSnapshot: (name) =>
      ts.ScriptSnapshot.fromString(name === file ? text : (ts.sys.readFile(name) ?? '')),
  });
  return (code, wanted) => {
    const marked = `${PREAMBLE}${code}; // ${++edits}`;
    text = marked.replace(CURSOR, '');
    const start = performance.now();
    const offer = service.getCompletionsAtPosition(file, marked.indexOf(CURSOR), {});
    const elapsed = performance.now() - start;
    expectThat(offer?.entries.some(({ name }) => name === wanted) === true, `${code} to offer ${wanted}`);
    return elapsed;
  };
}

/** Times TypeScript 5.9's language service in a project whose `Models` lists that many models. */
export async function measure(models: number, rounds: number): Promise<Completions> {
  // Under the compiled benchmark, from where its copy of Modelsmith is found.
  const folder = mkdtempSync(fileURLToPath(new URL('project-', import.meta.url)));
  try {
    for (const [name, text] of Object.entries(manyModels(models, 0))) writeFileSync(join(folder, name), text);
    const complete = openEditor(folder);
    const questions: [code: string, wanted: string][] = [
      ["unrelated('‸')", 'name'],
      ["row('‸')", 'name'],
      ...Object.entries(PATHS).map(([code, wanted]): [string, string] => [`M1.objects.${code}`, wanted]),
    ];
    times(WARM_UP, () => complete("M1.objects.orderBy('‸')", 'name'));
    // The questions take turns, so that a slow spell of the machine meets them all.
    const samples = times(rounds, () => questions.map(([code, wanted]) => complete(code, wanted)));
    const [unrelated = 0, row = 0, ...paths] = questions.map((_, at) =>
      median(samples.flatMap((round) => round[at] ?? [])),
    );
    return { unrelated, row, slowest: Math.max(...paths) };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

serve({ measure });
