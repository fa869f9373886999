// Over-relaxed block coordinate ascent on the dual of ../common/model.ts. A sweep visits four colours
// in turn; no two edges of a colour share a pixel, so each colour is one parallel step:
//
//   anisotropic   p′ = clip(p + ω·Dx/2, ±λ)
//   BAR           p′ = p + ω·((Dx + 2p)·λ/(2λ + (Dx̃)²) − p)
//                 on the right edges of even columns, the lower edges of even rows, then the odd ones
//   isotropic     p′ = a pixel's two values of p + ω·Dx/3, projected onto the disc of radius λ
//                 on pixels whose (row, column) is (even, even), (even, odd), (odd, odd), (odd, even)
//
// After each step u, and so x, follows p. In this order a change spreads by two pixels a sweep.
// A volume has six colours: each parity ends with the edges behind its planes. Isotropic, it has eight,
// and steps p / w by ω·w·Dx / (max w² + Σ w²).
import * as tf from '@tensorflow/tfjs-core';
import {
  edgeLambdas,
  type PlanePenalty,
  type PlaneState,
  TINY,
  type Volume,
} from '../common/model.js';
import {
  addFlow,
  clip,
  difference,
  edgeAxes,
  type Edges,
  edgesOf,
  magnitude,
  openEdges,
  shrink,
  unfolded,
  unshrunk,
  weighted,
} from '../common/portable.js';

/** Without a dual, the sweeps start from zero. */
export type SweepInputs = Omit<PlaneState, 'dual'> & Partial<PlaneState>;

export interface SweepAttributes extends PlanePenalty {
  /** ω for each sweep: at most MAXIMUM_SWEEPS of them. */
  relaxations: number[];
  /**
   * Lets a kernel work in int16, and so round each step to about `int16Unit`. Only for anisotropic total variation with no
   * sparsity or mask, on a plane of magnitude at most 1, with each 2 − ω a power of two.
   * The dual stays feasible.
   */
  allowsInt16?: boolean;
  /** The rows that are wanted, from an even one. A version may leave the others unset. */
  rows?: [start: number, end: number];
}

export const MAXIMUM_SWEEPS = 56;

/** Since |u| ≤ 1 + λ for each neighbour, a dual plus a difference of u then fits in 16 bits. */
export function int16Unit(lambda: number, volume?: Volume): number {
  const neighbours = volume ? 6 : 4;
  return (2 + (2 * neighbours + 1) * lambda) / 32_000;
}

/** How far from a cut in the plane the dual can be wrong after that many sweeps. */
export function sweepReach(sweeps: number): number {
  return 2 * sweeps + 4;
}

type Grid = { plane: tf.Tensor; anchor?: tf.Tensor; mask?: tf.Tensor };
type State = { u: tf.Tensor; dual: Edges };
type Step = (state: State, relaxation: number) => State;

/** 1 at the even or the odd positions along an axis, shaped to broadcast. */
function parityMask(plane: tf.Tensor, axis: number, parity: number): tf.Tensor {
  const size = plane.shape[axis];
  const values = Float32Array.from({ length: size }, (_, index) => Number(index % 2 === parity));
  return tf.tensor(values, plane.shape.map(() => 1).with(axis, size));
}

/** The edges along an axis that a colour's step updates. */
function movable(colour: tf.Tensor, mask: tf.Tensor | undefined, axis: number): tf.Tensor {
  return mask ? tf.mul(colour, openEdges(mask, axis)) : colour;
}

function edgeSteps({ plane, anchor, mask }: Grid, penalty: PlanePenalty): Step[] {
  return [0, 1].flatMap((parity) =>
    edgeAxes(plane).map((axis, kind): Step => {
      const lambda = edgeLambdas(penalty)[kind];
      const moves = movable(parityMask(plane, axis, parity), mask, axis);
      const gain =
        anchor && tf.div(lambda, tf.add(tf.square(difference(anchor, axis)), 2 * lambda + TINY));
      return ({ u, dual }, relaxation) => {
        const old = dual[kind];
        const slope = difference(shrink(u, anchor, penalty), axis);
        const direction = gain ? tf.sub(tf.mul(gain, tf.add(slope, tf.add(old, old))), old) : slope;
        const stepSize = tf.mul(moves, gain ? relaxation : relaxation / 2);
        const moved = tf.add(old, tf.mul(direction, stepSize));
        const next = gain ? moved : clip(moved, lambda);
        return { u: addFlow(u, tf.sub(next, old), axis), dual: dual.with(kind, next) };
      };
    }),
  );
}

/** The parities of each isotropic colour's column, row and plane. One changes at a time, as in a Gray code. */
export function pixelColours(axes: number): number[][] {
  return Array.from({ length: 2 ** axes }, (_, colour) =>
    Array.from({ length: axes }, (_, axis) => ((colour ^ (colour >> 1)) >> axis) & 1),
  );
}

/**
 * The isotropic step size divided by ω. It is the reciprocal of a bound on the curvature in one
 * pixel's dual.
 */
export function isotropicRate({ volume }: PlanePenalty): number {
  const squares = (volume?.weights ?? [1, 1]).map((weight) => weight ** 2);
  return 1 / squares.reduce((sum, square) => sum + square, Math.max(...squares));
}

function pixelSteps({ plane, mask }: Grid, penalty: PlanePenalty): Step[] {
  const { lambda } = penalty;
  const axes = edgeAxes(plane);
  return pixelColours(axes.length).map((parities): Step => {
    const colour = axes
      .map((axis, kind) => parityMask(plane, axis, parities[kind]))
      .reduce((product, factor) => tf.mul(product, factor));
    const moves = weighted(
      axes.map((axis) => movable(colour, mask, axis)),
      penalty,
      2,
    );
    return ({ u, dual }, relaxation) => {
      const x = shrink(u, undefined, penalty);
      const rate = relaxation * isotropicRate(penalty);
      const moved = dual.map((old, kind) =>
        tf.add(old, tf.mul(difference(x, axes[kind]), tf.mul(moves[kind], rate))),
      );
      // Momentum leaves pixels outside the disc, and each is projected only in its own colour's step.
      const length = tf.mul(magnitude(weighted(moved, penalty, -1)), colour);
      const scale = tf.div(lambda, tf.maximum(length, Math.max(lambda, TINY)));
      const next = moved.map((values) => tf.mul(values, scale));
      const change = next.map((values, kind) => tf.sub(values, dual[kind]));
      return { u: unshrunk(u, change), dual: next };
    };
  });
}

export function portable(inputs: SweepInputs, attributes: SweepAttributes): [tf.Tensor3D] {
  const grid = unfolded(inputs, attributes);
  const { plane } = grid;
  const steps = (attributes.isotropic ? pixelSteps : edgeSteps)(grid, attributes);
  const dual = grid.dual ? edgesOf(grid.dual) : edgeAxes(plane).map(() => tf.zerosLike(plane));

  let state: State = { u: tf.clone(unshrunk(plane, dual)), dual };
  for (const relaxation of attributes.relaxations) {
    for (const step of steps) {
      const old = state;
      state = tf.tidy(() => step(old, relaxation));
      const kept = [state.u, ...state.dual];
      tf.dispose([old.u, ...old.dual].filter((tensor) => !kept.includes(tensor)));
    }
  }
  return [tf.reshape(tf.stack(state.dual), [dual.length, ...inputs.plane.shape])];
}
