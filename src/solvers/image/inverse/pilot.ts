// An approximate solution by isotropic total variation, from which another prior continues.
import * as tf from '@tensorflow/tfjs-core';
import { Splitting } from './splitting.js';
import type { InverseProblem } from './problem.js';
import { CHECK_INTERVAL, VariationSolver } from './variation.js';

/** A noisy photograph has this residual after the fewest iterations. With less noise, it takes longer. */
const PILOT = { fewest: 20, most: 200, residual: 0.01 };
/**
 * A lamp that is far brighter than white rings until it has risen to its height, and is too small to
 * show in the residual. So the pilot goes on while the peak rises by this factor between checks.
 */
const RISE = 1.01;

/** The peak of the blurred picture, if that is above the ceiling. */
async function clippedPeak({ problem, convolved, job }: Splitting): Promise<number> {
  const { ceiling } = problem;
  if (ceiling === undefined) return 0;
  const peak = job.scope.own(
    tf.tidy(() => tf.max(tf.stack(convolved.map((values) => tf.max(values))))),
  );
  const [value] = await peak.data();
  job.scope.release(peak);
  return Math.max(value - ceiling, 0) && value;
}

export async function solvePilot(
  problem: InverseProblem,
  start: tf.Tensor2D[],
  lambdas: number[],
  maxIterations = PILOT.most,
): Promise<VariationSolver> {
  const splitting = await Splitting.from(problem, start);
  const solver = new VariationSolver(splitting, { lambdas, isotropic: true });
  const most = Math.min(maxIterations, PILOT.most);
  let peak = 0;
  while (solver.iterations < most) {
    await solver.iterate({
      tolerance: 0,
      maxIterations: Math.min(solver.iterations + CHECK_INTERVAL, most),
    });
    const before = peak;
    peak = await clippedPeak(splitting);
    if (
      solver.iterations >= PILOT.fewest &&
      solver.residual <= PILOT.residual &&
      peak <= RISE * before
    )
      break;
  }
  return solver;
}
