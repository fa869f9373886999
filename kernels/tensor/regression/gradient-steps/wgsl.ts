// The steps of portable.ts, each in one dispatch. Where a step needs a sum along a row of the batch,
// one workgroup takes that row.
import type * as tf from '@tensorflow/tfjs-core';
import { dispatch, dispatchElementwise } from '../../../runtime/wgsl/dispatch.js';
import { lanesToSum, sumOverLanes } from '../../../runtime/wgsl/reduce.js';
import { CAPPED_PRODUCT } from '../common/shaders.js';
import type {
  AccelerateInputs,
  DescendInputs,
  ShrinkInputs,
  SlopeAttributes,
  SlopeInputs,
} from './portable.js';

const slopesSource = (slope: string): string => `${sumOverLanes('f32')}
fn slopeOf(y: f32, predictor: f32) -> f32 { return ${slope}; }

fn slopeAt(row: i32, column: i32, intercept: f32) -> f32 {
  let index = row * given.width + column;
  return weights[index] * slopeOf(y[column], predictors[index] + intercept);
}

fn run(row: i32, lane: i32) {
  var own = 0.0;
  for (var column = lane; column < given.width; column += LANES) {
    own += slopeAt(row, column, intercepts[row]);
  }
  let intercept = intercepts[row] - given.interceptStep * sumOverLanes(own, lane);
  if (lane == 0) { moved[row] = intercept; }
  for (var column = lane; column < given.width; column += LANES) {
    slopes[row * given.width + column] = slopeAt(row, column, intercept);
  }
}`;

export function lossSlopes(
  { predictors, intercepts, y, weights }: SlopeInputs,
  { loss, interceptStep }: SlopeAttributes,
): [tf.Tensor2D, tf.Tensor2D] {
  const [rows, width] = predictors.shape;
  return dispatch({
    source: slopesSource(loss.slopeInShader),
    inputs: { predictors, intercepts, y, weights },
    integers: { width },
    reals: { interceptStep },
    outputs: { slopes: [rows, width], moved: [rows, 1] },
    groups: rows,
    lanes: lanesToSum(width),
  });
}

export function descend({ point, gradient, steps }: DescendInputs): [tf.Tensor2D] {
  return dispatchElementwise({
    source: `
fn element(index: i32) {
  moved[index] = point[index] - gradient[index] * steps[index / given.width];
}`,
    inputs: { point, gradient, steps },
    integers: { width: point.shape[1] },
    outputs: { moved: point.shape },
  });
}

export function shrink({ values, thresholds, factors }: ShrinkInputs): [tf.Tensor2D] {
  return dispatchElementwise({
    source: `${CAPPED_PRODUCT.wgsl}
fn element(index: i32) {
  let bound = capped(thresholds[index / given.width], factors[index % given.width]);
  shrunk[index] = values[index] - clamp(values[index], -bound, bound);
}`,
    inputs: { values, thresholds, factors },
    integers: { width: values.shape[1] },
    outputs: { shrunk: values.shape },
  });
}

const ACCELERATE = `${sumOverLanes('f32')}
fn run(row: i32, lane: i32) {
  let end = (row + 1) * given.width;
  var own = 0.0;
  for (var index = row * given.width + lane; index < end; index += LANES) {
    own += (next[index] - point[index]) * (next[index] - previous[index]);
  }
  let age = select(0, ages[row] + 1, sumOverLanes(own, lane) > 0);
  if (lane == 0) { aged[row] = age; }
  for (var index = row * given.width + lane; index < end; index += LANES) {
    ahead[index] = next[index] + age / (age + 3) * (next[index] - previous[index]);
  }
}`;

export function accelerate({
  next,
  previous,
  point,
  ages,
}: AccelerateInputs): [tf.Tensor2D, tf.Tensor2D] {
  const [rows, width] = next.shape;
  return dispatch({
    source: ACCELERATE,
    inputs: { next, previous, point, ages },
    integers: { width },
    outputs: { ahead: [rows, width], aged: [rows, 1] },
    groups: rows,
    lanes: lanesToSum(width),
  });
}
