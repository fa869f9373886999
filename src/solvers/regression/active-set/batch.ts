// The folds of an elastic net in step. Each solves exactly over a few candidate columns, on a thread;
// then one float32 product of all their residuals with X shows whether any other column should enter.
import type * as tf from '@tensorflow/tfjs-core';
import {
  type ActiveSet,
  restartActiveSets,
  screenActiveSets,
} from '../../../../kernels/host/regression/active-set/index.js';
import { correlateRows } from '../../../../kernels/tensor/regression/correlate-rows/index.js';
import { download, upload } from '../../../../kernels/runtime/transfer.js';
import type { Design } from '../../../design/design.js';
import { fitsInTensor, uploadDesign } from '../../../design/design-tensor.js';
import type { Batch, Problem, SolverContext } from '../types.js';
import { createActiveSets, type ElasticNet, solveCandidates } from './states.js';

/**
 * A column below this share of the largest is never screened out in float32. A judgement: 1e10
 * above underflow.
 */
const UNDERFLOW = 1e-28;

/** A fold's residual sums to 0, so that the centres of the uploaded columns matter for rounding only. */
function describeScreen(state: ActiveSet, own: Design, uploaded: Design, unit: number): void {
  const { scales, centers, squaredNorms, totalWeight } = own;
  for (let column = 0; column < own.columns; column++) {
    const shift = scales[column] * (centers[column] - uploaded.centers[column]);
    state.screenUnits[column] = (unit * scales[column]) / uploaded.scales[column];
    const floor = UNDERFLOW * state.screenUnits[column];
    state.screenNorms[column] = Math.sqrt(
      squaredNorms[column] + totalWeight * (shift ** 2 + floor ** 2),
    );
  }
}

export function activeSetBatch(
  problems: Problem[],
  net: ElasticNet,
  context: SolverContext,
): Batch | undefined {
  const [{ design, loss }] = problems;
  if (!loss.isQuadratic || !design.centred.description || !fitsInTensor(design)) return undefined;
  const { scope } = context;
  const { tensor: matrix, unit } = uploadDesign(design, scope);
  const states = createActiveSets(problems, net, context);
  states.forEach((state, index) => describeScreen(state, problems[index].design, design, unit));

  const screen = async (screened: ActiveSet[]): Promise<void> => {
    if (screened.length === 0) return;
    const vectors = scope.own(
      upload<tf.Rank.R2>([screened.length, design.rows], (values) =>
        screened.forEach((state, index) =>
          state.writeResidual(values.subarray(index * design.rows)),
        ),
      ),
    );
    const [products] = scope.own(correlateRows({ vectors, matrix }, {}));
    await download(products, (values) => screenActiveSets(screened, values));
    scope.release(vectors, products);
  };

  let isStarted = false;
  return async ({ lambda1, lambda2 }) => {
    if (lambda1 === 0) return states.map(() => undefined);
    const needsRestart = states.map((state) => state.setLambdas(lambda1, lambda2)).includes(true);
    if (needsRestart || !isStarted) {
      for (const state of states) state.coefficients.fill(0);
      restartActiveSets(states);
      await screen(states);
      isStarted = true;
    }
    for (let left = states; left.length > 0;) {
      const solved = await solveCandidates(left, context);
      await screen(solved);
      left = solved.filter(({ isViolated }) => isViolated);
    }
    return states.map(({ status, linear, rounds }, index) =>
      status === 'solved'
        ? { linear, intercept: problems[index].nullIntercept, converged: true, iterations: rounds }
        : undefined,
    );
  };
}
