import type { Context } from 'hono';
import { HTTPException } from 'hono/http-exception';
import type { ContentfulStatusCode } from 'hono/utils/http-status';
import {
  ConnectionError,
  IntegrityError,
  NoMatchError,
  QueryDefinitionError,
  StaleInstanceError,
  ValidationError,
  z,
} from 'modelsmith';
import { OutOfStockError } from './orders.js';

/** The body of every failure. */
export const failure = z.object({
  message: z.string(),
  issues: z
    .array(z.object({ path: z.array(z.union([z.string(), z.number()])), message: z.string() }))
    .optional(),
});

function describe(error: Error): [ContentfulStatusCode, object] {
  const { message } = error;
  if (error instanceof HTTPException) return [error.status, { message }];
  // With the other reason, the query is at fault and not the request.
  if (error instanceof QueryDefinitionError && error.reason === 'input') {
    return [
      400,
      { message, issues: error.path === undefined ? undefined : [{ path: [error.path], message }] },
    ];
  }
  if (error instanceof NoMatchError) return [404, { message: 'Not found.' }];
  if (error instanceof OutOfStockError) return [409, { message }];
  if (error instanceof StaleInstanceError) return [409, { message: 'It was changed meanwhile. Try again.' }];
  if (error instanceof IntegrityError) {
    const issues = error.fields
      .filter((name) => name !== 'shop')
      .map((name) => ({ path: [name], message: 'is in conflict' }));
    return [409, { message: 'The request conflicts with stored data.', issues }];
  }
  if (error instanceof ValidationError || error instanceof z.ZodError) {
    return [422, { message: 'The request is not valid.', issues: error.issues }];
  }
  // The rest are not the client's doing, and their messages are for the log.
  console.error(error);
  if (error instanceof ConnectionError) return [503, { message: 'Try again in a moment.' }];
  return [500, { message: 'Something went wrong.' }];
}

export function answerError(error: Error, c: Context): Response {
  const [status, body] = describe(error);
  return c.json(failure.parse(body), status);
}
