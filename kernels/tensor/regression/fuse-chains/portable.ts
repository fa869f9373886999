// A primal-dual active-set method. The signs of the jumps cut a row into segments, and give the dual
// zⱼ = ±bound at each cut. With xⱼ = uⱼ + zⱼ − zⱼ₋₁, sums along the segments give their levels and the
// duals inside them. A step then joins where a jump contradicts its sign, and cuts each segment where
// its dual is furthest past its bound. If neither happens, x is the solution.
//
// It also cuts wherever a dual is past twice its bound, which finds many short segments at once. Cutting
// at every excess would shatter a long one, and FISTA then fails to converge.
import * as tf from '@tensorflow/tfjs-core';

/**
 * A cut moves its two sides by at most this many times its bound. A larger jump against its sign is
 * therefore real, and flips the sign.
 */
export const REVERSAL = 4;

export interface ChainInputs {
  /** [fits, size] */
  values: tf.Tensor2D;
  /** [fits, 1] */
  strengths: tf.Tensor2D;
  /** [size], of which the last is not used. */
  edges: tf.Tensor1D;
  /**
   * [fits, size]: the signs of xⱼ₊₁ − xⱼ, with 0 last. By default each row starts as one segment.
   */
  signs?: tf.Tensor2D;
}

export interface ChainAttributes {
  /** At least 1. */
  steps: number;
}

/** Shifts the rows down by `distance`, filling with 0. */
function shifted(values: tf.Tensor, distance: number): tf.Tensor {
  const [size, width] = values.shape;
  const zeros = tf.zeros([Math.abs(distance), width]);
  if (zeros.size === values.size) return zeros;
  const kept = tf.slice(values, Math.max(-distance, 0), size - Math.abs(distance));
  return tf.concat(distance > 0 ? [zeros, kept] : [kept, zeros]);
}

/**
 * Running sums of each of `terms`, down (1) or up (−1), which start anew wherever `links` is 0. Plain
 * running sums would lose the values of a long chain in float32.
 */
function scanSegments(
  terms: tf.Tensor[],
  links: tf.Tensor,
  direction: number,
  combine = tf.add,
): tf.Tensor[] {
  let [sums, open] = [terms, terms.map(() => links)].map((parts) => tf.concat(parts, 1));
  for (let reach = 1; reach < links.shape[0]; reach *= 2) {
    const next = tf.tidy(() => [
      combine(sums, tf.mul(shifted(sums, direction * reach), open)),
      tf.mul(open, shifted(open, direction * reach)),
    ]);
    tf.dispose([sums, open]);
    [sums, open] = next;
  }
  return tf.split(sums, terms.length, 1);
}

/** Each chain is a column here, so that a shift is one copy. All tensors have one shape. */
function step([values, strengths, edges]: tf.Tensor[], signs: tf.Tensor): tf.Tensor[] {
  const ones = tf.onesLike(values);
  const joined = tf.sub(shifted(ones, -1), tf.abs(signs));
  const pulls = tf.mul(signs, edges);
  const follows = shifted(joined, 1);
  const [sums, counts, firstPulls] = scanSegments([values, ones, shifted(pulls, 1)], follows, 1);
  const means = tf.div(tf.add(sums, tf.mul(strengths, tf.sub(pulls, firstPulls))), counts);
  const ends = tf.sub(ones, joined);
  const [levels, lengths] = scanSegments([tf.mul(means, ends), tf.mul(counts, ends)], joined, -1);

  const bounds = tf.minimum(tf.mul(strengths, edges), 1e30);
  const rises = tf.sub(tf.mul(counts, levels), sums);
  const sides = tf.sign(tf.add(tf.mul(strengths, firstPulls), rises));
  // Edges are subtracted before scaling: for all pairs they are integers far larger than their
  // differences, so scaling first would cancel.
  const room = tf.mul(strengths, tf.sub(edges, tf.mul(sides, firstPulls)));
  const excess = tf.mul(tf.relu(tf.sub(tf.mul(sides, rises), room)), joined);
  const [before] = scanSegments([excess], follows, 1, tf.maximum);
  const [after] = scanSegments([excess], joined, -1, tf.maximum);
  const rivals = tf.minimum(tf.maximum(before, after), bounds);
  const cuts = tf.sub(tf.step(excess), tf.mul(tf.step(excess), tf.step(tf.sub(rivals, excess))));
  const against = tf.relu(tf.mul(signs, tf.sub(levels, shifted(levels, -1))));
  const reversal = tf.mul(bounds, REVERSAL);
  const lost = tf.add(tf.step(against), tf.step(tf.sub(against, reversal)));
  const next = tf.add(tf.mul(signs, tf.sub(ones, lost)), tf.mul(sides, cuts));
  const shares = tf.div(lengths, tf.mul(counts, tf.maximum(tf.sub(lengths, counts), 1)));
  return [levels, next, tf.add(tf.mul(excess, shares), tf.minimum(against, reversal))];
}

/** Repeats `takeStep`, which returns the levels, the next signs and the errors. */
export function repeatSteps(
  { values, signs }: Pick<ChainInputs, 'values' | 'signs'>,
  { steps }: ChainAttributes,
  takeStep: (signs: tf.Tensor) => tf.Tensor[],
): tf.Tensor2D[] {
  let reached = tf.tidy(() => takeStep(signs ?? tf.zerosLike(values)));
  for (let taken = 1; taken < steps; taken++) {
    const next = tf.tidy(() => takeStep(reached[1]));
    tf.dispose(reached);
    reached = next;
  }
  return reached as tf.Tensor2D[];
}

export function portable(inputs: ChainInputs, attributes: ChainAttributes): tf.Tensor2D[] {
  const turn = (rows: tf.Tensor): tf.Tensor2D => tf.transpose(rows as tf.Tensor2D);
  const columns = [inputs.values, inputs.strengths, inputs.edges].map((rows) =>
    turn(tf.broadcastTo(rows, inputs.values.shape)),
  );
  const start = { values: columns[0], signs: inputs.signs && turn(inputs.signs) };
  return repeatSteps(start, attributes, (signs) => step(columns, signs)).map(turn);
}
