import type { Options } from './arguments.js';
import { checkFiles } from './check-files.js';
import { checkFormat, collectViolations, type Findings, findingsIn, report } from './findings.js';
import { withModels } from './load-models.js';
import { counted, type ExitCode, isModelsmithError, UsageError } from './output.js';

export function check(files: readonly string[], options: Options): Promise<ExitCode> {
  checkFormat(options);
  return files.length > 0 ? checkFiles(files, options) : checkModels(options);
}

async function checkModels(options: Options): Promise<ExitCode> {
  const { violations, faults }: Findings = { violations: [], faults: [] };
  collectViolations((found) => violations.push(...found));
  let models: string[] = [];
  try {
    models = await withModels(options.models, ({ tableSpecs }) => tableSpecs().map(({ model }) => model));
  } catch (error) {
    if (options.debug || error instanceof UsageError || !isModelsmithError(error)) throw error;
    const thrown = findingsIn(error);
    violations.push(...thrown.violations);
    faults.push(...thrown.faults);
  }
  const text = `Checked ${counted(models.length, 'model')}: ${counted(violations.length, 'violation')}.`;
  return report({ violations, faults }, { json: { models }, text }, options);
}
