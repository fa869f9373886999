// The problem that the image kernels share, on one plane y of shape [height, width]:
//
//   minimise ½‖y − x‖² + λ·penalty(Dx) + sparsity·penalty(x)
//
// D takes each pixel's difference to its right and lower neighbours. The state is the dual p, of
// shape [2, height, width]: p[0] on the edges to the right and p[1] on those below, 0 where an edge
// would leave the plane. Then u = y − Dᵀp, that is
//
//   u[i][j] = y[i][j] + p[0][i][j] − p[0][i][j − 1] + p[1][i][j] − p[1][i − 1][j],
//
// and x = shrink(u): a soft threshold for total variation, and for BAR u·x̃² / (x̃² + sparsity), where
// the anchor x̃ is the previous iterate. With no sparsity x = u.
//
// A volume is its planes one below another, of shape [depth · height, width]. Its dual has a third
// layer, on the edges to the next plane, and each axis's differences count with a weight w. So
// |p| ≤ λw on each edge, or for the isotropic penalty ‖p / w‖ ≤ λ at each voxel.
import type * as tf from '@tensorflow/tfjs-core';

export interface Volume {
  /** The height of one plane. */
  height: number;
  /** In the order of the dual's layers. None is above 1. */
  weights: [right: number, below: number, behind: number];
}

export interface PlanePenalty {
  /**
   * Penalises the Euclidean norm of a pixel's differences, instead of each difference separately.
   */
  isotropic: boolean;
  lambda: number;
  sparsity: number;
  volume?: Volume;
}

/** λ for each layer of the dual. */
export function edgeLambdas({ lambda, volume }: PlanePenalty): number[] {
  return (volume?.weights ?? [1, 1]).map((weight) => weight * lambda);
}

/** The number of columns, of rows in a plane, and of planes. */
export function sidesOf({ shape: [rows, width] }: tf.Tensor2D, volume?: Volume): number[] {
  const height = volume?.height ?? rows;
  return [width, height, rows / height];
}

export interface PlaneState {
  plane: tf.Tensor2D;
  dual: tf.Tensor3D;
  /** BAR's previous iterate. If it is given the penalty is BAR, and otherwise total variation. */
  anchor?: tf.Tensor2D;
  /** 1 or 0 for each pixel. D has no row for an edge that touches a 0, and p is 0 there. */
  mask?: tf.Tensor2D;
}

/** Added to divisors that may be 0. Its square is still a normal float32. */
export const TINY = 1e-18;
