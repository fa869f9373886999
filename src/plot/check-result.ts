import { describeValue, invalidInput } from '../core/errors.js';

/** Refuses a value that lacks the `field` by which the `expected` kind of result is known. */
export function checkResult(owner: string, result: unknown, field: string, expected: string): void {
  const isObject = typeof result === 'object' && result !== null && !(Symbol.iterator in result);
  if (isObject && field in result) return;
  const remedy = isObject && 'then' in result ? ' Await it first.' : '';
  throw invalidInput(
    `${owner} takes ${expected}, but was given ${describeValue(result)}.${remedy}`,
  );
}
