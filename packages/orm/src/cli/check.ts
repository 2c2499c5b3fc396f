import type { Violation } from '@modelsmith/rules';
import type { Options } from './arguments.js';
import { LoadError, withModels } from './load-models.js';
import { counted, EXIT, type ExitCode, isModelsmithError, print, UsageError } from './output.js';

/** What `check --json` prints. */
interface Report {
  readonly ok: boolean;
  /** Empty if the models could not be loaded and resolved. */
  readonly models: readonly string[];
  readonly violations: readonly Violation[];
  /** Whatever is wrong and is not a rule's finding. */
  readonly faults: readonly string[];
}

export async function check({ models: file, json, debug }: Options): Promise<ExitCode> {
  // While this is set, a definition in any copy of the package adds its violations here instead of throwing.
  const violations: Violation[] = [];
  Reflect.set(globalThis, Symbol.for('modelsmith.violations'), violations);
  const faults: string[] = [];
  let models: string[] = [];
  try {
    models = await withModels(file, ({ tableSpecs }) => tableSpecs().map(({ model }) => model));
  } catch (error) {
    if (debug || error instanceof UsageError || !isModelsmithError(error)) throw error;
    // A class under `enforce` throws its own violations.
    const thrown: Partial<Report> = Object(error instanceof LoadError ? error.cause : error);
    violations.push(...(thrown.violations ?? []));
    if (thrown.faults || !thrown.violations) faults.push(error.message);
  }
  const ok = faults.length === 0 && violations.every(({ severity }) => severity !== 'error');
  const report: Report = { ok, models, violations, faults };
  print(json ? JSON.stringify(report, null, 2) : summary(report));
  return ok ? EXIT.ok : EXIT.failed;
}

function summary({ models, violations, faults }: Report): string {
  const found = counted(violations.length, 'violation');
  return [
    ...violations.map(
      ({ severity, message, suggestion, ruleId }) =>
        `${severity}: ${message}${suggestion ? `; ${suggestion}` : ''} [${ruleId}]`,
    ),
    ...(faults.length > 0 ? faults : [`Checked ${counted(models.length, 'model')}: ${found}.`]),
  ].join('\n');
}
