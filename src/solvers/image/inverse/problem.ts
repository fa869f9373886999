// The problem that the solvers here share, for one colour or three:
//
//   minimise Σ weight · loss((Ax)ᵢ, yᵢ) + λ·TV(x), where no x is below `lowest`.
//
// The loss is ½(u − y)², or Poisson's u − y·log u. Where y has reached `ceiling`, a larger u costs nothing.
import type * as tf from '@tensorflow/tfjs-core';
import { share } from '../../../../kernels/runtime/transfer.js';
import type { PerAxis, Sides } from '../../../../kernels/tensor/image/common/grid.js';
import { OPPONENT_BASIS } from '../../../../kernels/tensor/image/common/samples.js';
import type { KernelJob } from '../checkpoints.js';
import { mix } from '../mix.js';
import type { Operator } from './operators.js';

export interface InverseProblem {
  operator: Operator;
  /** y, for each colour. Its values should vary by about 1. */
  observed: tf.Tensor2D[];
  /** Factors on each value's loss. */
  weights?: tf.Tensor2D;
  /** Makes the loss Poisson's, times this. At a typical y, it then has the curvature of the squared loss. */
  poissonLevel?: number;
  ceiling?: number;
  lowest?: number;
  /** Whether the prior is on the opponent planes of three colours. */
  opponent: boolean;
  /** The part of the grid that x fills, as split-edges takes it. The rest is padding. */
  extent: Sides;
  /** On the differences along each axis. */
  axisWeights: PerAxis;
}

export interface TotalVariation {
  /** One a plane. */
  lambdas: number[];
  isotropic: boolean;
}

/** The weights of the colours in each plane of the prior. */
export function planeWeights(colours: number, opponent: boolean): number[][] {
  if (opponent && colours === 3) return OPPONENT_BASIS;
  const each = [...new Array(colours).keys()];
  return each.map((plane) => each.map((colour) => Number(plane === colour)));
}

export const basisOf = ({ observed, opponent }: InverseProblem): number[][] =>
  planeWeights(observed.length, opponent);

/** The weights of the planes in one colour. */
export const columnOf = (basis: number[][], colour: number): number[] =>
  basis.map((row) => row[colour]);

/** As `mix`, without the terms of weight 0. One term of weight 1 is not copied, but shared. */
export async function combine(
  terms: tf.Tensor2D[],
  weights: number[],
  job: KernelJob,
): Promise<tf.Tensor2D> {
  const used = terms.filter((_, at) => weights[at] !== 0);
  const factors = weights.filter((weight) => weight !== 0);
  return used.length === 1 && factors[0] === 1
    ? job.scope.own(share(used[0]))
    : mix(used, factors, job);
}
