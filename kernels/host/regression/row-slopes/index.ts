// The derivatives of sums over rows, whose exponentials and branches would otherwise cost more than the
// products with a narrow X.
import { allocateArray } from '../../../runtime/wasm/workspace.js';
import { call, heap } from '../../../runtime/wasm/runtime.js';

/** Under a log link, a row's slope is exp aη − y exp (a − 1)η, for the `rate` a. Huber's is η − y, clipped at the `threshold`. */
export type RowKernel = 'logistic' | { rate: number } | { threshold: number };

/** Rows are copied this many at a time, to stay in the L1 cache. */
const BLOCK = 1024;

/** Writes each row's weight times minus its slope, or times its curvature. */
export function rowDerivatives(
  kernel: RowKernel,
  isCurvature: boolean,
  { y, weights }: { y: Float64Array; weights: Float64Array },
  linear: Float64Array,
  intercept: number,
  result: Float64Array,
): void {
  const block = allocateArray(Float64Array, 3 * BLOCK);
  const [ofY, ofWeights] = [block.byteOffset + 8 * BLOCK, block.byteOffset + 16 * BLOCK];
  for (let first = 0; first < y.length; first += BLOCK) {
    const rows = Math.min(BLOCK, y.length - first);
    const part = (all: Float64Array): Float64Array =>
      rows === all.length ? all : all.subarray(first, first + rows);
    block.set(part(linear));
    block.set(part(y), BLOCK);
    block.set(part(weights), 2 * BLOCK);
    if (kernel === 'logistic')
      call('logisticRows', block, ofY, ofWeights, rows, intercept, isCurvature);
    else if ('threshold' in kernel)
      call('clippedRows', block, ofY, ofWeights, rows, intercept, kernel.threshold, isCurvature);
    else {
      const { rate } = kernel;
      const [ofRise, ofFall] = isCurvature ? [rate, 1 - rate] : [-1, 1];
      call('logLinkRows', block, ofY, ofWeights, rows, intercept, rate, ofRise, ofFall);
    }
    result.set(block.subarray(0, rows), first);
  }
  heap().free(block.byteOffset);
}
