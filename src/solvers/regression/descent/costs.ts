// Rough counts of multiplications, which choose between first-order steps and the exact solver.
import type { StepColumns } from '../../../../kernels/host/regression/descent/index.js';
import { countClusters } from '../../../penalties/clusters.js';
import type { Lambdas, ProximalPenalty } from '../../../penalties/types.js';
import { isTallAndDense } from '../tall-products.js';
import type { Problem } from '../types.js';

/** A step along a spike takes several proxes, and is this much dearer: on two sets of spectra, for a lasso's and for one that links columns. */
const SPIKED_STEP = { separable: 2, linked: 3 };
/** What a system takes for each cluster past the rows, beside its products. From ridge at 38 × 3,051 and 72 × 700. */
const WIDE_CLUSTER = 7500;
/** IRLS for a sparse fit starts again on each working set, about this often. From a logistic lasso at 500 × 1,000. */
const WORKING_SETS = 2;
/** With several outputs: what a graph's prox takes for each column, and a system for each predictor. From 1,000 digits and from Vehicle. */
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

/** Of the systems that Newton's method factors, on the face of some coefficients. */
export function newtonCost(
  problem: Problem,
  penalty: ProximalPenalty,
  coefficients: Float64Array,
  lambdas: Lambdas,
): number {
  const { loss } = problem;
  const { rows: all, columns, blocks } = problem.design;
  const size = countClusters(penalty, coefficients, lambdas);
  // The products of several outputs' columns take the rows of one.
  const rows = all / blocks;
  const [short, long] = [Math.min(size, all), Math.max(size, rows)];
  const turns = penalty.separable && size < columns / 2 ? WORKING_SETS : 1;
  // A fusion of several outputs always starts where steps have left it, which halves its systems.
  const systems =
    (penalty.separable || isTallAndDense(problem) ? 2 : blocks > 1 ? 5 : 10) *
    (loss.isQuadratic ? 1 : 3 * turns);
  const products =
    short ** 2 * (long + short / 1.5) + 10 * rows * columns + (blocks > 1 ? LINKED_ROW * all : 0);
  return systems * (products + WIDE_CLUSTER * (size - short));
}
