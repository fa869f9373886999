// A workgroup takes each fit. The terms of the coefficients and those of the rows have a dispatch each,
// since a shader on WebGPU takes eight tensors at most.
import type * as tf from '@tensorflow/tfjs-core';
import { type Dispatch, dispatch } from '../../../runtime/wgsl/dispatch.js';
import { lanesToSum, sumOverLanes } from '../../../runtime/wgsl/reduce.js';
import { GAP_TERMS, type GapInputs, ROUNDING, SMALLEST_WEIGHT } from './portable.js';

/** Lane 0 writes each term from its expression. */
function written(terms: Partial<Record<(typeof GAP_TERMS)[number], string>>): string {
  const lines = GAP_TERMS.map((name, at) =>
    terms[name] ? `sums[fit * ${GAP_TERMS.length} + ${at}] = ${terms[name]};` : '',
  );
  return `if (lane == 0) { ${lines.join(' ')} }`;
}

const ofCoefficients = ({ errors, pulled, reciprocals }: GapInputs): string => `
${sumOverLanes('vec4f')}
// Non-negative floats are ordered as their bits are, so an integer atomic finds their maximum.
var<workgroup> largestError: atomic<i32>;
var<workgroup> largestResidual: atomic<i32>;
var<workgroup> largestRounding: atomic<i32>;

fn run(fit: i32, lane: i32) {
  let row = fit * given.width;
  var error = 0.0;
  for (var column = lane; column < given.width; column += LANES) {
    error = max(error, ${errors ? 'errors[row + column]' : '0.0'});
  }
  atomicMax(&largestError, bitcast<i32>(error));
  workgroupBarrier();
  error = bitcast<f32>(atomicLoad(&largestError));

  var largest = vec2f();
  var doubts = vec4f();
  var penalties = vec4f();
  for (var column = lane; column < given.width; column += LANES) {
    let at = row + column;
    let value = result[at];
    let rounding = abs(descended[at]) * ${ROUNDING};
    let residual = abs(descendedAgain[at] - descended[at]) + (rounding + error);
    let subgradient = descended[at] - unclipped[at];
    largest = max(largest, vec2f(residual, rounding) * ${reciprocals ? 'reciprocals[column]' : '0'});
    doubts += vec4f(residual * abs(value), residual * residual, rounding * rounding, 0);
    penalties += vec4f(subgradient, ${pulled ? 'pulled[at]' : '0'}, 0, 0) * value;
  }
  atomicMax(&largestResidual, bitcast<i32>(largest.x));
  atomicMax(&largestRounding, bitcast<i32>(largest.y));
  doubts = sumOverLanes(doubts, lane);
  penalties = sumOverLanes(penalties, lane);
  ${written({
    largestResidual: 'bitcast<f32>(atomicLoad(&largestResidual))',
    largestRounding: 'bitcast<f32>(atomicLoad(&largestRounding))',
    weightedResiduals: 'doubts.x',
    squaredResiduals: 'doubts.y',
    squaredRounding: 'doubts.z',
    penalty: 'penalties.x',
    squares: 'penalties.y',
  })}
}`;

const ofRows = ({ slack }: GapInputs): string => `${sumOverLanes('vec2f')}
fn run(fit: i32, lane: i32) {
  var own = vec2f();
  for (var at = fit * given.width + lane; at < (fit + 1) * given.width; at += LANES) {
    own += slopes[at] * vec2f(1, slopes[at] / (weights[at] + ${SMALLEST_WEIGHT}));
  }
  let totals = sumOverLanes(own, lane);
  ${written({ interceptSlope: 'totals.x', squaredSlopes: 'totals.y', slack: slack ? 'slack[fit]' : '0.0' })}
}`;

export function wgsl(step: GapInputs): [tf.Tensor2D] {
  const { slopes, weights, slack, ...coefficients } = step;
  const alongRows = ({
    shape: [groups, width],
  }: tf.Tensor2D): Pick<Dispatch, 'integers' | 'groups' | 'lanes'> => ({
    integers: { width },
    groups,
    lanes: lanesToSum(width),
  });
  const [sums] = dispatch<[tf.Tensor2D]>({
    ...alongRows(step.result),
    source: ofCoefficients(step),
    inputs: coefficients,
    outputs: { sums: [slopes.shape[0], GAP_TERMS.length] },
  });
  return dispatch({
    ...alongRows(slopes),
    source: ofRows(step),
    inputs: { slopes, weights, slack },
    outputs: { sums },
  });
}
