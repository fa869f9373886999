import type * as tf from '@tensorflow/tfjs-core';
import type { Estimate, SolverContext } from '../types.js';
import type { SearchBatch } from './space.js';

/** A search only has to come near: the finisher is far quicker than float32 at the last digits. */
const MAXIMUM_ITERATIONS = 300;
const SETTLED_CHANGE = 1e-4;
const ITERATIONS_PER_READBACK = 25;

function hasSettled({ coefficients }: Estimate, earlier: Estimate): boolean {
  let [change, size] = [0, 0];
  coefficients.forEach((value, at) => {
    change += (value - earlier.coefficients[at]) ** 2;
    size += value ** 2;
  });
  return change <= SETTLED_CHANGE ** 2 * size;
}

/** Calls `step`, which returns the coefficients that it has reached, until every lane has settled. */
export async function iterateSearch(
  batch: SearchBatch,
  step: () => tf.Tensor2D | Promise<tf.Tensor2D>,
  { run, maxIterations = Infinity }: SolverContext,
): Promise<(Estimate & { iterations: number })[]> {
  const limit = Math.min(maxIterations, MAXIMUM_ITERATIONS);
  let earlier: Estimate[] | undefined;
  for (let iterations = 1; ; iterations++) {
    const reached = await step();
    await run.checkpoint();
    if (iterations % ITERATIONS_PER_READBACK !== 0 && iterations < limit) continue;
    const estimates = await batch.read(reached);
    if (
      iterations === limit ||
      earlier?.every((estimate, lane) => hasSettled(estimates[lane], estimate))
    ) {
      return estimates.map((estimate) => ({ ...estimate, iterations }));
    }
    earlier = estimates;
  }
}
