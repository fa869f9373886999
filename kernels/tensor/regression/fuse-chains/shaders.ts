// The steps of portable.ts. Each value sums towards both ends of its segment, in passes that hop over
// what the pass before has summed.
import * as tf from '@tensorflow/tfjs-core';
import type { Drawer } from '../../../runtime/both-gpus.js';
import { CAPPED_PRODUCT } from '../common/shaders.js';
import { type ChainAttributes, type ChainInputs, repeatSteps, REVERSAL } from './portable.js';

/**
 * The most hops of one invocation, and so the factor by which each pass reaches further. More hops
 * mean fewer passes, but longer ones.
 */
const HOPS = 32;

/** A row has `width` sums towards the start, and then as many towards the end. */
const SCAN = `
void run(int index) {
  int side = index / width % 2;
  int row = index / (2 * width) * width;
  int column = index % width;
  int direction = 2 * side - 1;
  sum = 0.0;
  count = 0.0;
  for (int hop = 0; hop < ${HOPS}; hop++) {
    int at = column + direction * int(count);
    if (at < 0 || at >= width) { break; }
    if (hop > 0 && signs(row + at - side) != 0.0) { break; }
    float term = 0.0;
    if (isFirst == 1) {
      term = sums(row + at);
      count += 1.0;
    } else {
      term = sums(index - column + at);
      count += counts(index - column + at);
    }
    if (isMaximum == 1) { sum = max(sum, term); } else { sum += term; }
  }
}`;

const LEVELS = `${CAPPED_PRODUCT.glsl}
float scaled(int row, float pull) { return sign(pull) * capped(strengths(row), abs(pull)); }

float pullAt(int row, int column) {
  if (column < 0) { return 0.0; }
  return signs(row * width + column) * edges(column);
}

void run(int index) {
  int row = index / width;
  int column = index % width;
  int upTo = 2 * row * width + column;
  float before = counts(upTo);
  int first = column + 1 - int(before);
  // Every member of a segment takes the sum from its first, so that they tie exactly.
  int whole = (2 * row + 1) * width + first;
  float members = counts(whole);
  float firstPull = pullAt(row, first - 1);
  float pulls = pullAt(row, first + int(members) - 1) - firstPull;
  level = (sums(whole) + scaled(row, pulls)) / members;
  excess = 0.0;
  shift = 0.0;
  if (before < members) {
    float rise = before * level - sums(upTo);
    float side = sign(scaled(row, firstPull) + rise);
    float room = scaled(row, edges(column) - side * firstPull);
    excess = max(side * rise - room, 0.0);
    shift = side * excess * (1.0 / before + 1.0 / (members - before));
  }
}`;

/** Made apart, since a shader on WebGPU takes eight tensors at most. */
const BOUNDS = `${CAPPED_PRODUCT.glsl}
void run(int index) { bound = capped(strengths(index / width), edges(index % width)); }`;

const CUTS = `
void run(int index) {
  int row = index / width;
  int column = index % width;
  float bound = bounds(index);
  next = signs(index);
  error = abs(shifts(index));
  if (next != 0.0) {
    float against = next * (levels(index) - levels(index + 1));
    error = clamp(against, 0.0, ${REVERSAL}.0 * bound);
    if (against > ${REVERSAL}.0 * bound) { next = -next; } else if (against > 0.0) { next = 0.0; }
  } else {
    float worst = max(largest(2 * row * width + column), largest((2 * row + 1) * width + column));
    if (excess(index) >= min(worst, bound)) { next = sign(shifts(index)); }
  }
}`;

/** The sums or maxima of each value's segment up to it and from it, and how many values each covers. */
function scan(
  draw: Drawer,
  values: tf.Tensor2D,
  signs: tf.Tensor,
  isMaximum: boolean,
): tf.Tensor2D[] {
  const [fits, width] = values.shape;
  let [sums, counts] = [values, values];
  for (let reach = 1; reach === 1 || reach < width; reach *= HOPS) {
    const spent = reach === 1 ? [] : [sums, counts];
    [sums, counts] = draw<tf.Tensor2D[]>({
      source: SCAN,
      inputs: { sums, counts, signs },
      integers: { width, isFirst: Number(reach === 1), isMaximum: Number(isMaximum) },
      outputs: ['sum', 'count'],
      shape: [fits, 2 * width],
    });
    tf.dispose(spent);
  }
  return [sums, counts];
}

export const shaders =
  (draw: Drawer) =>
  (inputs: ChainInputs, attributes: ChainAttributes): tf.Tensor2D[] => {
    const { values, strengths, edges } = inputs;
    const each = { integers: { width: values.shape[1] }, shape: values.shape };
    const [bounds] = draw({
      ...each,
      source: BOUNDS,
      inputs: { strengths, edges },
      outputs: ['bound'],
    });
    return repeatSteps(inputs, attributes, (signs) => {
      const [sums, counts] = scan(draw, values, signs, false);
      const [levels, excess, shifts] = draw<tf.Tensor2D[]>({
        ...each,
        source: LEVELS,
        inputs: { sums, counts, signs, strengths, edges },
        outputs: ['level', 'excess', 'shift'],
      });
      const [largest] = scan(draw, excess, signs, true);
      const inputs = { levels, excess, shifts, largest, signs, bounds };
      return [levels, ...draw({ ...each, source: CUTS, inputs, outputs: ['next', 'error'] })];
    });
  };
