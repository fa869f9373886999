// Estimated counts of multiplications, which choose between first-order steps and the exact solver.
import type { StepColumns } from '../../../../kernels/host/regression/descent/index.js';
import { countClusters } from '../../../penalties/clusters.js';
import type { Lambdas, ProximalPenalty } from '../../../penalties/types.js';
import { isTallAndDense } from '../tall-products.js';
import type { Problem } from '../types.js';

/**
 * A step with a spike takes several proxes, and costs this many plain steps. Measured on two sets
 * of spectra.
 */
const SPIKED_STEP = { separable: 2, linked: 3 };
/**
 * A Newton system's extra cost for each cluster beyond the number of rows. Measured on ridge at 38
 * × 3,051 and 72 × 700.
 */
const WIDE_CLUSTER = 7500;
/**
 * About how many working sets a sparse fit goes through, each of which restarts IRLS. Measured on a
 * logistic lasso at 500 × 1,000.
 */
const WORKING_SETS = 2;
/**
 * With several outputs: the cost of a graph's prox for each column, and of a Newton system for each
 * predictor. Measured on 1,000 digits and on Vehicle.
 */
const [CUTS, LINKED_ROW] = [4500, 500];

export function stepCost(
  { design: { rows, blocks } }: Problem,
  { separable, fused }: ProximalPenalty,
  { working, spike }: StepColumns,
): number {
  const factor = spike ? SPIKED_STEP[separable ? 'separable' : 'linked'] : 1;
  const height = rows / blocks;
  const ofCuts =
    blocks > 1 && fused && typeof fused.layout === 'object' && 'starts' in fused.layout ? CUTS : 0;
  return factor * ((2 * height + ofCuts) * working.length + 300 * (height + working.length));
}

/** The cost of the systems that Newton's method would factor, on the face of these coefficients. */
export function newtonCost(
  problem: Problem,
  penalty: ProximalPenalty,
  coefficients: Float64Array,
  lambdas: Lambdas,
): number {
  const { loss } = problem;
  const { rows: all, columns, blocks } = problem.design;
  const size = countClusters(penalty, coefficients, lambdas);
  // With several outputs, a product of two columns runs over one output's rows only.
  const rows = all / blocks;
  const [short, long] = [Math.min(size, all), Math.max(size, rows)];
  const turns = penalty.separable && size < columns / 2 ? WORKING_SETS : 1;
  // A fusion with several outputs is always warm-started by first-order steps, which halves its
  // Newton systems.
  const systems =
    (penalty.separable || isTallAndDense(problem) ? 2 : blocks > 1 ? 5 : 10) *
    (loss.isQuadratic ? 1 : 3 * turns);
  const products =
    short ** 2 * (long + short / 1.5) + 10 * rows * columns + (blocks > 1 ? LINKED_ROW * all : 0);
  return systems * (products + WIDE_CLUSTER * (size - short));
}
