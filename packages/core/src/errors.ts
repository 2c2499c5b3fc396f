import { internal as rules, type Violation } from '@modelsmith/rules';
import { printable } from './printable.js';

/** The base of every error that Modelsmith throws. */
export class ModelsmithError extends Error {
  // Each class spells out its name, so that it survives a minifier.
  override name = 'ModelsmithError';
}

// A bad argument is a `TypeError`, and nothing can extend two classes. Subclasses inherit this, and keep the usual test.
Object.defineProperty(ModelsmithError, Symbol.hasInstance, {
  value(this: object, value: unknown): boolean {
    if (this === ModelsmithError && rules.isArgumentError(value)) return true;
    return Function.prototype[Symbol.hasInstance].call(this, value);
  },
});

export const argumentError: (message: string) => TypeError = rules.argumentError;

/** A class or model cannot be defined as written. It lists every fault at once. */
export class ModelDefinitionError extends ModelsmithError {
  override name = 'ModelDefinitionError';
  /** The faults that are not rule violations. */
  readonly faults: readonly string[];
  /** What the rules found. */
  readonly violations: readonly Violation[];

  constructor(model: string, faults: readonly string[], violations: readonly Violation[] = []) {
    super(`${model} cannot be defined:${bullets([...faults, ...violations.map(rules.formatViolation)])}`);
    this.faults = faults;
    this.violations = violations;
  }
}

/** One value that was refused, and where it is. */
export interface ValidationIssue {
  readonly path: readonly (string | number)[];
  readonly message: string;
}

/** Values were refused, and nothing was written. */
export class ValidationError extends ModelsmithError {
  override name = 'ValidationError';
  readonly issues: readonly ValidationIssue[];

  constructor(subject: string, issues: readonly ValidationIssue[]) {
    super(`Invalid ${subject}:${bullets(issues.map(describeIssue))}`);
    this.issues = issues;
  }
}

/** A relation or field was read that the query did not load. */
export class NotLoadedError extends ModelsmithError {
  override name = 'NotLoadedError';
}

/** How many faults of one kind are collected, so that hostile input stays cheap to refuse. */
export const MAX_ISSUES = 100;
const MAX_LINES = 50;
const MAX_PATH_LENGTH = 200;

function bullets(lines: readonly string[]): string {
  const shown = lines.slice(0, MAX_LINES);
  if (lines.length > MAX_LINES) shown.push(`and ${lines.length - MAX_LINES} more`);
  return shown.map((line) => `\n  - ${line}`).join('');
}

// A key comes from the request, and a schema's message may repeat one. Either may be huge, or hold line breaks.
function describeIssue({ path, message }: ValidationIssue): string {
  const fault = printable(message);
  return path.length === 0 ? fault : `${printable(path.join('.'), MAX_PATH_LENGTH)}: ${fault}`;
}
