import type * as z from 'zod';
import { ModelsmithError, ValidationError } from '../errors.js';
import { isAsyncSchemaError, isZodSchema, toIssues } from '../fields/zod-bridge.js';
import type { ZodSchema } from '../types/zod-schema.js';
import { type Call, createDecorator, type MethodWrapper } from './intercept.js';

type Outputs<Schemas extends readonly ZodSchema[]> = { -readonly [K in keyof Schemas]: z.output<Schemas[K]> };

/**
 * Checks arguments against zod schemas, one for each position, and passes on what the schemas give. It is a
 * decorator or a wrapper. An `async` function rejects instead of throwing, and may have async schemas.
 */
export function validateArgs<const Schemas extends readonly ZodSchema[]>(
  ...given: Schemas
): MethodWrapper<(...args: [...Outputs<Schemas>, ...never[]]) => unknown> {
  const schemas: readonly unknown[] = given;
  if (!schemas.every(isZodSchema)) {
    throw new TypeError('validateArgs() takes a zod 4 schema for each argument: validateArgs(z.string()).');
  }
  return createDecorator('validateArgs', (call, proceed) => {
    if (!call.isAsync) return proceed(accept(call, parseNow(call, schemas)));
    const parsing = schemas.map((schema, index) => schema.safeParseAsync(call.args[index]));
    return Promise.all(parsing).then((results) => proceed(accept(call, results)));
  });
}

function parseNow(call: Call, schemas: readonly z.ZodType[]): z.ZodSafeParseResult<unknown>[] {
  try {
    return schemas.map((schema, index) => schema.safeParse(call.args[index]));
  } catch (error) {
    if (!isAsyncSchemaError(error)) throw error;
    throw new ModelsmithError(`${describe(call)} has an async schema in validateArgs. Declare it async.`);
  }
}

function accept(call: Call, results: readonly z.ZodSafeParseResult<unknown>[]): unknown[] {
  const issues = results.flatMap(({ error }, index) => (error ? toIssues(error, [index]) : []));
  if (issues.length > 0) throw new ValidationError(`arguments of ${describe(call)}`, issues);
  const args = [...results.map(({ data }) => data), ...call.args.slice(results.length)];
  // An argument that was left out stays out, unless its schema has a default.
  while (args.length > call.args.length && args.at(-1) === undefined) args.pop();
  return args;
}

function describe({ className, method }: Call): string {
  return className ? `${className}.${method}()` : `${method}()`;
}
