// Vectors with a value for each row and output, which lie output after output.
import type { Intercept, Predictors } from './types.js';

export const interceptOf = (intercept: Intercept, output: number): number =>
  typeof intercept === 'number' ? intercept : intercept[output];

/** One output has a plain number. */
export function eachIntercept(outputs: number, value: (output: number) => number): Intercept {
  if (outputs === 1) return value(0);
  return Float64Array.from({ length: outputs }, (_, output) => value(output));
}

/** Adds each output's intercept to its values, and returns them. */
export function addIntercepts(
  values: Float64Array,
  intercept: Intercept,
  outputs: number,
): Float64Array {
  const rows = values.length / outputs;
  for (let output = 0, at = 0; output < outputs; output++) {
    const own = interceptOf(intercept, output);
    for (const end = at + rows; at < end; at++) values[at] += own;
  }
  return values;
}

/** Writes the sum of each output's values. */
export function sumByOutput(values: Float64Array, sums: Float64Array): void {
  const rows = values.length / sums.length;
  for (let output = 0, at = 0; output < sums.length; output++) {
    let sum = 0;
    for (const end = at + rows; at < end; at++) sum += values[at];
    sums[output] = sum;
  }
}

export const wholePredictors = ({ linear, intercept }: Predictors, outputs: number): Float64Array =>
  addIntercepts(linear.slice(), intercept, outputs);
