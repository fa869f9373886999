import type { WasmFloat64 } from '../../../kernels/runtime/wasm/array.js';
import { countMissing } from '../../../kernels/host/linear-algebra/reductions/index.js';
import type { Workspace } from '../../../kernels/runtime/wasm/workspace.js';
import { invalidInput } from '../../core/errors.js';
import { isNumericArray, readVector } from '../../core/vector.js';
import type { Series } from '../../solvers/signal/types.js';
import { type Axis, readAxis } from './axis.js';
import type { Signal, SignalOptions } from './types.js';

/** A checked signal in the kernels' memory. A missing point has weight 0 and value 0. */
export interface SignalProblem extends Series {
  /** Where each group begins, and lastly the length. */
  groupStarts: Int32Array;
}

async function readValues(
  signal: Signal,
  workspace: Workspace,
): Promise<{ y: WasmFloat64; missing: number }> {
  const read = (): Promise<Float64Array> => readVector('y', signal, { allowMissing: true });
  // A typed array goes straight in: a second copy of a long one would cost as much as solving it.
  const y = workspace.float64(isNumericArray(signal) ? signal : await read());
  const missing = countMissing(y);
  // There is an infinity, and reading throws the error that says where.
  if (missing < 0) await read();
  return { y, missing };
}

export async function readSignal(
  signal: Signal,
  options: SignalOptions,
  workspace: Workspace,
): Promise<SignalProblem & Axis> {
  const { y, missing } = await readValues(signal, workspace);
  if (y.length === 0) {
    throw invalidInput('y is empty. Pass at least one value.');
  }
  const extent = { count: y.length, of: 'y' };
  const axis = await readAxis(options, extent);
  if (options.weights === undefined && missing === 0) return { ...axis, y, weights: null };

  const rules = { length: extent, nonNegative: true, allowMissing: true };
  const weights =
    options.weights === undefined
      ? workspace.float64(y.length).fill(1)
      : workspace.float64(await readVector('weights', options.weights, rules));
  for (let index = 0; index < y.length; index++) {
    if (Number.isNaN(y[index]) || weights[index] === 0) y[index] = weights[index] = 0;
    else if (Number.isNaN(weights[index])) {
      throw invalidInput(
        `weights[${index}] is missing, but the signal there is not. Give it a weight, or 0 to leave the point out.`,
      );
    }
  }
  if (countObserved({ y, weights }) === 0) {
    const cause = missing === y.length ? 'is missing' : 'is missing or has weight 0';
    throw invalidInput(
      `Every value of y ${cause}. Pass at least one observed value with a weight above 0.`,
    );
  }
  return { ...axis, y, weights };
}

export function countObserved({ y, weights }: Pick<Series, 'y' | 'weights'>): number {
  if (!weights) return y.length;
  let count = 0;
  for (let index = 0; index < weights.length; index++) if (weights[index] > 0) count++;
  return count;
}

export function* groupsOf(problem: SignalProblem): Generator<[Series, start: number, end: number]> {
  const { y, weights, positions, groupStarts } = problem;
  for (let group = 1; group < groupStarts.length; group++) {
    const [start, end] = [groupStarts[group - 1], groupStarts[group]];
    const series = {
      y: y.subarray(start, end),
      weights: weights && weights.subarray(start, end),
      positions: positions && positions.subarray(start, end),
    };
    yield [series, start, end];
  }
}
