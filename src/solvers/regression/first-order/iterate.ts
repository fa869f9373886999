import type * as tf from '@tensorflow/tfjs-core';
import type { Estimate, SolverContext } from '../types.js';
import type { LossBatch } from './tensor-loss.js';

/** The most float32 steps. A judgement: they only have to come near, and float64 goes on from there. */
const MAXIMUM_ITERATIONS = 300;
/** They also end once β moves by less than this share between two readbacks. A judgement. */
const SETTLED_CHANGE = 1e-4;
/** Iterations between two looks at the device, each of which stalls it. A judgement. */
const ITERATIONS_PER_READBACK = 25;

function hasSettled({ coefficients }: Estimate, earlier: Estimate): boolean {
  let [change, size] = [0, 0];
  coefficients.forEach((value, at) => {
    change += (value - earlier.coefficients[at]) ** 2;
    size += value ** 2;
  });
  return change <= SETTLED_CHANGE ** 2 * size;
}

/** Calls `step`, which returns the coefficients that it has reached, until every fit has settled. */
export async function iterateUntilSettled(
  batch: LossBatch,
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
      earlier?.every((estimate, fit) => hasSettled(estimates[fit], estimate))
    ) {
      return estimates.map((estimate) => ({ ...estimate, iterations }));
    }
    earlier = estimates;
  }
}
