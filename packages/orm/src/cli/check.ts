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

export async function check({ models, json, debug }: Options): Promise<ExitCode> {
  try {
    const report = await withModels(models, (db): Report => {
      const names = db.tableSpecs().map(({ model }) => model);
      const violations = db.violations();
      return {
        ok: violations.every(({ severity }) => severity !== 'error'),
        models: names,
        violations,
        faults: [],
      };
    });
    print(json ? JSON.stringify(report, null, 2) : summary(report));
    return report.ok ? EXIT.ok : EXIT.failed;
  } catch (error) {
    if (debug || error instanceof UsageError || !isModelsmithError(error)) throw error;
    print(json ? JSON.stringify(failure(error), null, 2) : error.message);
    return EXIT.failed;
  }
}

function summary({ models, violations }: Report): string {
  return [
    ...violations.map(
      ({ severity, message, suggestion, ruleId }) =>
        `${severity}: ${message}${suggestion ? `; ${suggestion}` : ''} [${ruleId}]`,
    ),
    `Checked ${counted(models.length, 'model')}: ${counted(violations.length, 'violation')}.`,
  ].join('\n');
}

/** A ModelDefinitionError and a RuleViolationError carry their findings; any other error is one fault. */
function failure(error: Error): Report {
  const thrown = error instanceof LoadError ? error.cause : error;
  const { violations = [], faults = [] }: Partial<Report> = Object(thrown);
  const subject = /^(.*) cannot be defined:/.exec(error.message)?.[1];
  const named = faults.map((fault) => (subject === undefined ? fault : `${subject}: ${fault}`));
  return {
    ok: false,
    models: [],
    violations,
    faults: violations.length + faults.length > 0 ? named : [error.message],
  };
}
