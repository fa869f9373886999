// For total variation, `values` is u, regions are joined by the edges whose dual is inside its bound, and
// their means are then shrunk. For BAR, `values` is x, joined where its differences have vanished.
import * as tf from '@tensorflow/tfjs-core';
import { edgeLambdas, type PlanePenalty } from '../common/model.js';
import {
  clip,
  difference,
  edgeAxes,
  edgesOf,
  magnitude,
  openEdges,
  unfolded,
  weighted,
} from '../common/portable.js';

export interface RegionInputs {
  values: tf.Tensor2D;
  /** If it is given the penalty is total variation, and otherwise BAR. */
  dual?: tf.Tensor3D;
  mask?: tf.Tensor2D;
}

export interface RegionRule extends PlanePenalty {
  /** For total variation: values that differ by this much stay apart, whatever the dual says. */
  largestJump?: number;
}

/** Larger than any pixel, and still a finite float32. */
const NO_LIMIT = 1e30;

/**
 * A dual above this share of its bound counts as at the bound, since projecting onto a disc can
 * land a few roundings inside it.
 */
const SATURATED = 1 - 1e-6;
/**
 * A difference below this times √λ has vanished. At a fixed point of BAR, a real jump d has d²/λ
 * above its region's perimeter over its area.
 */
const VANISHED = 0.005;

/**
 * An edge joins its two pixels if its dual (for BAR, its difference) is below its axis's limit.
 * With the isotropic penalty, all of a pixel's edges join while its dual is inside the ellipse with
 * those half-axes. A mean up to `threshold` becomes 0.
 */
export function regionLimits(
  { dual }: { dual?: unknown },
  penalty: RegionRule,
): { right: number; below: number; behind: number; jump: number; threshold: number } {
  const [right, below, behind = 0] = edgeLambdas(penalty).map((lambda) =>
    dual ? SATURATED * lambda : VANISHED * Math.sqrt(lambda),
  );
  const threshold = dual ? penalty.sparsity : VANISHED * Math.sqrt(penalty.sparsity);
  return { right, below, behind, jump: penalty.largestJump ?? NO_LIMIT, threshold };
}

/** For each direction, the neighbour that each pixel is joined to, or else the pixel itself. */
function joinedNeighbours(inputs: RegionInputs, penalty: RegionRule, own: tf.Tensor): tf.Tensor[] {
  const { values, dual, mask = tf.onesLike(values) } = unfolded(inputs, penalty);
  const { right, below, behind, jump } = regionLimits(inputs, penalty);
  const axes = edgeAxes(values);
  const flows = dual ? edgesOf(dual) : axes.map((axis) => difference(values, axis));
  return axes.flatMap((axis, kind) => {
    const places = tf.reshape(own, values.shape);
    const isJoined = tf.logicalAnd(
      dual && penalty.isotropic
        ? tf.less(magnitude(weighted(flows, penalty, -1)), SATURATED * penalty.lambda)
        : tf.less(tf.abs(flows[kind]), [right, below, behind][kind]),
      tf.logicalAnd(
        tf.greater(openEdges(mask, axis), 0),
        tf.less(tf.abs(difference(values, axis)), jump),
      ),
    );
    const forward = tf.reshape(
      tf.where(isJoined, difference(places, axis), tf.zerosLike(places)),
      [-1],
    );
    const stride = Math.min(values.strides[axis] ?? 1, values.size);
    const back = tf.slice(tf.pad(forward, [[stride, 0]]), 0, values.size);
    return [tf.add(own, forward), tf.sub(own, back)];
  });
}

/**
 * Labels each pixel with the first pixel of its region. Labels spread until none changes, which
 * takes a readback to detect.
 */
function firstPixels(own: tf.Tensor, neighbours: tf.Tensor[]): tf.Tensor {
  for (let labels = tf.clone(own); ;) {
    const [next, changes] = tf.tidy(() => {
      const least = neighbours.reduce(
        (held, places) => tf.minimum(held, tf.gather(held, places)),
        labels,
      );
      return [tf.gather(least, least), tf.max(tf.sub(labels, least))];
    });
    const isSettled = changes.dataSync()[0] === 0;
    tf.dispose([labels, changes]);
    if (isSettled) return next;
    labels = next;
  }
}

export function portable(inputs: RegionInputs, penalty: RegionRule): [tf.Tensor2D] {
  const { size, shape } = inputs.values;
  const own = tf.range(0, size, 1, 'int32');
  const labels = firstPixels(own, joinedNeighbours(inputs, penalty, own));
  const total = (terms: tf.Tensor): tf.Tensor =>
    tf.gather(tf.scatterND(tf.reshape(labels, [-1, 1]), terms, [size]), labels);
  const values = tf.reshape(inputs.values, [-1]);
  const sizes = total(tf.onesLike(values));
  // Summing differences from a guess loses fewer float32 digits than summing values. A second round
  // refines the first.
  const improve = (guess: tf.Tensor): tf.Tensor =>
    tf.add(guess, tf.div(total(tf.sub(values, guess)), sizes));
  const means = improve(improve(tf.gather(values, labels)));
  const { threshold } = regionLimits(inputs, penalty);
  const shrunk = inputs.dual
    ? tf.sub(means, clip(means, threshold))
    : tf.where(tf.greater(tf.abs(means), threshold), means, tf.zerosLike(means));
  return [tf.reshape(shrunk, shape)];
}
