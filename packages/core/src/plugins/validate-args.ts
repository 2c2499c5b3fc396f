import type * as z from 'zod';
import { type AnyMethod, kindOfFunction } from '../class/wrap-function.js';
import type { Interceptor, MethodCall } from '../class/wrap-methods.js';
import { argumentError, ModelsmithError, ValidationError } from '../errors.js';
import { isAsyncSchemaError, isZodSchema, toIssues } from '../fields/zod-bridge.js';
import type { ZodSchema } from '../types/zod-schema.js';
import { createMethodWrapper, type MethodWrapper } from './method-wrapper.js';

type Outputs<Schemas extends readonly ZodSchema[]> = { -readonly [K in keyof Schemas]: z.output<Schemas[K]> };

/**
 * Checks arguments against zod schemas, one for each position, and passes on what the schemas give. It is a
 * decorator or a wrapper. An `async` function rejects instead of throwing, and may have async schemas.
 *
 * @example
 * const shout = validateArgs(z.string().trim())((text) => text.toUpperCase());
 */
export function validateArgs<const Schemas extends readonly ZodSchema[]>(
  ...given: Schemas
): MethodWrapper<(...args: [...Outputs<Schemas>, ...never[]]) => unknown> {
  const schemas: readonly unknown[] = given;
  if (!schemas.every(isZodSchema)) {
    throw argumentError('validateArgs() takes a zod 4 schema for each argument: validateArgs(z.string()).');
  }
  return createMethodWrapper('validateArgs', (method) => checker(method, schemas));
}

function checker(method: AnyMethod, schemas: readonly z.ZodType[]): Interceptor {
  const kind = kindOfFunction(method);
  // An async generator throws at the call, as any other does, until a schema turns out to be async.
  let waits = kind === 'AsyncFunction';
  return (call, next) => {
    const results = waits ? undefined : parseNow(call, schemas);
    if (results) return next(accept(call, results));
    waits ||= kind === 'AsyncGeneratorFunction';
    if (!waits)
      throw new ModelsmithError(`${describe(call)} has an async schema in validateArgs. Declare it async.`);
    const parsing = schemas.map((schema, index) => schema.safeParseAsync(call.args[index]));
    return Promise.all(parsing).then((parsed) => next(accept(call, parsed)));
  };
}

/** Undefined if a schema is async. */
function parseNow(
  call: MethodCall,
  schemas: readonly z.ZodType[],
): z.ZodSafeParseResult<unknown>[] | undefined {
  try {
    return schemas.map((schema, index) => schema.safeParse(call.args[index]));
  } catch (error) {
    if (isAsyncSchemaError(error)) return undefined;
    throw error;
  }
}

function accept(call: MethodCall, results: readonly z.ZodSafeParseResult<unknown>[]): unknown[] {
  const issues = results.flatMap(({ error }, index) => (error ? toIssues(error, [index]) : []));
  if (issues.length > 0) throw new ValidationError(`arguments of ${describe(call)}`, issues);
  const args = [...results.map(({ data }) => data), ...call.args.slice(results.length)];
  // An argument that was left out stays out, unless its schema has a default.
  while (args.length > call.args.length && args.at(-1) === undefined) args.pop();
  return args;
}

function describe({ className, method }: MethodCall): string {
  return className ? `${className}.${method}()` : `${method}()`;
}
