// `modelsmith check FILE…` loads the files under the subclass hook, and lists what their classes break.
import { ModelsmithError } from '@modelsmith/core';
import type { Violation } from '@modelsmith/rules';
import type { Options } from './arguments.js';
import { collectViolations, findingsIn, report } from './findings.js';
import { isFile, LoadError, loadFile, withTypeScript } from './load-files.js';
import { counted, EXIT, type ExitCode, UsageError, warn } from './output.js';
import { placeOf, shortName } from './place.js';

/** Importing the package defines these. */
const BUILT_IN = ['Timestamped', 'SoftDeletable'];

const NO_CLASS =
  'No class with rules was defined, so nothing was checked. A class gets rules from enforce, enforced, metaclass, defineClass or defineModel, or from a parent that has them.';

export async function checkFiles(files: readonly string[], options: Options): Promise<ExitCode> {
  const missing = files.find((file) => !isFile(file));
  if (missing !== undefined)
    throw new UsageError(`There is no file ${missing}. check takes files, such as src/*.ts.`);

  const classes = new Set<object>();
  const found: Violation[] = [];
  const faults = new Set<string>();
  // The user's line lies under those of the definition and its plugins.
  Error.stackTraceLimit = Math.max(Error.stackTraceLimit, 50);
  collectViolations((violations, subject) => {
    if (typeof subject === 'function' || !BUILT_IN.includes(Reflect.get(subject, 'name')))
      classes.add(subject);
    found.push(...located(violations, new Error()));
  });

  await startHook();
  process.once('exit', refuseEarlyExit);
  await withTypeScript(async () => {
    for (const file of files) {
      await loadFile(file).catch((error: unknown) => {
        if (options.debug || !(error instanceof LoadError)) throw error;
        const thrown = findingsIn(error);
        found.push(...located(thrown.violations, error.cause));
        for (const fault of thrown.faults) faults.add(fault);
      });
    }
  }).finally(() => process.off('exit', refuseEarlyExit));

  if (classes.size + found.length + faults.size === 0) faults.add(NO_CLASS);
  const violations = withoutRepeats(found);
  const text = `Checked ${classes.size} ${classes.size === 1 ? 'class' : 'classes'}: ${counted(violations.length, 'violation')}.`;
  return report({ violations, faults: [...faults] }, { json: { classes: classes.size }, text }, options);
}

async function startHook(): Promise<void> {
  try {
    await import('@modelsmith/hook/register');
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code !== 'ERR_MODULE_NOT_FOUND') throw cause;
    throw new ModelsmithError('Checking files needs the subclass hook. Install @modelsmith/hook.', { cause });
  }
}

/** A file that calls `process.exit(0)` as it loads must not pass for a clean check. */
function refuseEarlyExit(): void {
  warn('A file ended the process before the check was complete. Name files that only define classes.');
  process.exitCode = EXIT.failed;
}

/** The hook places a written class. One that is built from data is placed by the call that defines it. */
function located(violations: readonly Violation[], error: unknown): Violation[] {
  return violations.map((violation) => {
    const { file, line } = violation.file === undefined ? (placeOf(error) ?? violation) : violation;
    return file === undefined ? violation : { ...violation, file: shortName(file), line };
  });
}

/** No class is refused here, so each descendant finds its parent's bad members again. */
function withoutRepeats(violations: readonly Violation[]): Violation[] {
  const seen = new Set<string>();
  return violations.filter(({ ruleId, className, declaredIn = className, member, file, line, message }) => {
    const ofMember = JSON.stringify([ruleId, declaredIn, member]);
    const exact = JSON.stringify([ruleId, message, file, line]);
    const isRepeat = seen.has(exact) || (declaredIn !== className && seen.has(ofMember));
    seen.add(exact).add(ofMember);
    return !isRepeat;
  });
}
