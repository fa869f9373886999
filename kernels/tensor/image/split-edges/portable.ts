// The step of split-values for total variation. D takes each pixel's difference to the next along each
// axis, times that axis's weight, and wraps round. The state has a layer for each of `axesOf`, one below
// another. The prox shrinks the differences that count by `threshold`, and leaves the others free.
import * as tf from '@tensorflow/tfjs-core';
import { axesOf, type PerAxis, rearrange, shapeAlong, type Sides } from '../common/grid.js';
import { TINY } from '../common/model.js';
import { relax, type SplitState } from '../split-values/portable.js';

export interface SplitEdges {
  state: tf.Tensor2D;
  reflection: tf.Tensor2D;
  plane: tf.Tensor2D;
}

export interface EdgeTerm {
  sides: Sides;
  /**
   * A difference counts if both its pixels lie before this on every axis. An extent of side + 1
   * also counts the difference that wraps round.
   */
  extent: Sides;
  weights: PerAxis;
  isotropic: boolean;
  threshold: number;
  relaxation: number;
}

/** `pull` is Dᵀ times the reflection. */
export type EdgeStep = [...SplitState, pull: tf.Tensor2D];

/** 1 for the differences along one axis that count. */
function countedAlong(axis: number, { sides, extent }: EdgeTerm): tf.Tensor {
  const [planes, rows, columns] = sides.map((side, own) =>
    tf.tensor(
      Float32Array.from({ length: side }, (_, at) =>
        Number(at + Number(own === axis) < extent[own]),
      ),
      shapeAlong(sides, own),
    ),
  );
  return tf.mul(tf.mul(planes, rows), columns);
}

export function portable(inputs: SplitEdges, term: EdgeTerm): EdgeStep {
  const { sides, weights, isotropic, threshold } = term;
  const axes = axesOf(sides);
  const stack = (layers: tf.Tensor[]): tf.Tensor2D =>
    tf.reshape(tf.concat(layers), inputs.state.shape);
  const layersOf = (values: tf.Tensor): tf.Tensor3D[] =>
    tf.split(tf.reshape(values, [-1, sides[1], sides[2]]), axes.length);

  const plane = tf.reshape<tf.Rank.R3>(inputs.plane, [...sides]);
  const differences = axes.map((axis) =>
    tf.mul(
      tf.sub(
        rearrange(plane, axis, (place) => place + 1),
        plane,
      ),
      weights[axis],
    ),
  );
  const state = relax(inputs, stack(differences), term.relaxation);
  const counted = layersOf(state).map((layer, at) => tf.mul(layer, countedAlong(axes[at], term)));
  const length = isotropic && tf.sqrt(tf.addN(counted.map((layer) => tf.square(layer))));
  const multipliers = counted.map((layer) =>
    tf.mul(layer, tf.minimum(tf.div(threshold, tf.add(length || tf.abs(layer), TINY)), 1)),
  );
  const reflection = tf.sub<tf.Tensor2D>(state, tf.mul(stack(multipliers), 2));
  const pulls = layersOf(reflection).map((layer, at) =>
    tf.mul(
      tf.sub(
        rearrange(layer, axes[at], (place) => place - 1),
        layer,
      ),
      weights[axes[at]],
    ),
  );
  return [state, reflection, tf.reshape(tf.addN(pulls), inputs.plane.shape)];
}
