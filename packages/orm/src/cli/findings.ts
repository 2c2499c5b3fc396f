import { internal, type Violation } from '@modelsmith/rules';
import type { Options } from './arguments.js';
import { LoadError } from './load-files.js';
import { EXIT, type ExitCode, print, UsageError } from './output.js';

/** What a `check` has found. */
export interface Findings {
  readonly violations: Violation[];
  /** Whatever is wrong and is not a rule's finding. */
  readonly faults: string[];
}

/** From now on, each definition in any copy of the package hands its violations over instead of throwing. */
export function collectViolations(
  collect: (violations: readonly Violation[], subject: object) => void,
): void {
  Reflect.set(globalThis, Symbol.for('modelsmith.check'), collect);
}

/** What is in an error that stopped a module. A call such as `assertClass` throws its violations all the same. */
export function findingsIn(error: Error): Findings {
  const thrown: Partial<Findings> = Object(error instanceof LoadError ? error.cause : error);
  return {
    violations: thrown.violations ?? [],
    faults: thrown.faults || !thrown.violations ? [error.message] : [],
  };
}

export function checkFormat({ format, json }: Options): void {
  if (format !== undefined && format !== 'github')
    throw new UsageError(`There is no format '${format}'. Use --format github.`);
  if (format && json) throw new UsageError('Choose one of --json and --format.');
}

/** `checked` says what was looked at: as keys of the JSON, and in words for the last line. */
export function report(
  { violations, faults }: Findings,
  checked: { json: object; text: string },
  { json, format }: Options,
): ExitCode {
  const ok = faults.length === 0 && violations.every(({ severity }) => severity !== 'error');
  const lines = [
    ...violations.map(format ? annotation : plainLine),
    ...faults.map((fault) => (format ? faultAnnotation(fault) : fault)),
    ...(faults.length === 0 ? [checked.text] : []),
  ];
  print(json ? JSON.stringify({ ok, ...checked.json, violations, faults }, null, 2) : lines.join('\n'));
  return ok ? EXIT.ok : EXIT.failed;
}

function plainLine({ file, line, ...violation }: Violation): string {
  return `${file ? `${file}:${line}: ` : ''}${violation.severity}: ${internal.formatViolation(violation)}`;
}

function annotation({ file, line, ...violation }: Violation): string {
  return command(
    violation.severity,
    { file, line, title: violation.ruleId },
    internal.formatViolation(violation),
  );
}

function faultAnnotation(fault: string): string {
  const [, file, line, message = fault] = /^([^\n]+?):(\d+): (.*)/s.exec(fault) ?? [];
  return command('error', { file, line }, message);
}

/** A workflow command of GitHub Actions, which shows it beside the line in a pull request. */
function command(name: string, properties: Record<string, unknown>, message: string): string {
  const given = Object.entries(properties).filter(([, value]) => value !== undefined);
  const list = given.map(
    ([key, value]) => `${key}=${String(value).replace(/[%\r\n:,]/g, encodeURIComponent)}`,
  );
  return `::${[name, list.join(',')].join(' ').trim()}::${message.replace(/[%\r\n]/g, encodeURIComponent)}`;
}
