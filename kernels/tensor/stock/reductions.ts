// Sums and extremes along axes, in an order that is the same in every run.
import * as tf from '@tensorflow/tfjs-core';
import { dispatch } from '../../runtime/wgsl/dispatch.js';
import { lanesToSum } from '../../runtime/wgsl/reduce.js';
import type { StockKernel } from './types.js';

/** The most terms of one workgroup. A longer row takes several passes. */
const SPAN = 8192;

const source = (formula: string): string => `
var<workgroup> partials: array<f32, LANES>;

fn combine(a: f32, b: f32) -> f32 { return ${formula}; }

fn run(group: i32, lane: i32) {
  let first = group % given.spans * ${SPAN};
  let count = min(given.width - first, ${SPAN});
  let start = group / given.spans * given.width + first;
  var own = terms[start + min(lane, count - 1)];
  for (var at = lane + LANES; at < count; at += LANES) { own = combine(own, terms[start + at]); }
  partials[lane] = own;
  for (var half = LANES / 2; half > 0; half /= 2) {
    workgroupBarrier();
    if (lane < half && lane + half < count) { partials[lane] = combine(partials[lane], partials[lane + half]); }
  }
  if (lane == 0) { reduced[group] = partials[0] / given.divisor; }
}`;

interface Attributes {
  axis?: number | number[];
  reductionIndices?: number | number[];
  keepDims: boolean;
}

const reduction =
  (formula: string, isMean = false): StockKernel =>
  ({ x }, { reductionIndices, axis = reductionIndices, keepDims }: Attributes) => {
    if (x.dtype !== 'float32' || x.size === 0) return undefined;
    const axes = tf.util.parseAxisParam(axis as number[], x.shape);
    const kept = [...x.shape.keys()].filter((at) => !axes.includes(at));
    const shape = kept.map((at) => x.shape[at]);
    const rows = tf.util.sizeFromShape(shape);
    let terms = kept.every((at, place) => at === place) ? x : tf.transpose(x, [...kept, ...axes]);
    do {
      const width = terms.size / rows;
      const spans = Math.ceil(width / SPAN);
      [terms] = dispatch({
        source: source(formula),
        inputs: { terms },
        integers: { width, spans },
        reals: { divisor: isMean && spans === 1 ? x.size / rows : 1 },
        outputs: { reduced: [rows * spans] },
        groups: rows * spans,
        lanes: lanesToSum(width),
      });
    } while (terms.size > rows);
    return tf.reshape(
      terms,
      keepDims ? x.shape.map((side, at) => (axes.includes(at) ? 1 : side)) : shape,
    );
  };

export const REDUCTIONS: Record<string, StockKernel> = {
  Sum: reduction('a + b'),
  Mean: reduction('a + b', true),
  Max: reduction('select(b, a, a > b || a != a)'),
  Min: reduction('select(b, a, a < b || a != a)'),
};
