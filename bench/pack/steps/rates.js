// How fast the device copies, multiplies matrices, and exchanges data with the host.
import * as tf from '@tensorflow/tfjs-core';
import { maximumTensorSize } from '../../../kernels/runtime/limits.js';
import { dispatch } from '../../../kernels/runtime/wgsl/dispatch.js';
import { combineRows } from '../../../kernels/tensor/regression/combine-rows/index.js';
import { solve } from '../../../src/core/run.js';
import { INPUTS } from '../inputs.js';
import { secondsEach, secondsOf } from '../kernels/timing.js';

const LANES = 256;
/** Several loads in flight for each lane, without which a card's memory idles. */
const COPY = `
fn run(group: i32, lane: i32) {
  let at = 4 * group * LANES + lane;
  let a = original[at];
  let b = original[at + LANES];
  let c = original[at + 2 * LANES];
  let d = original[at + 3 * LANES];
  copy[at] = a;
  copy[at + LANES] = b;
  copy[at + 2 * LANES] = c;
  copy[at + 3 * LANES] = d;
}`;

const copyOf = (original) =>
  dispatch({
    source: COPY,
    inputs: { original },
    outputs: { copy: original.shape },
    groups: original.size / (4 * LANES),
    lanes: LANES,
  })[0];

/** Rates are in bytes or operations a second. A copy counts what it reads and what it writes. */
export function measureRates({ isGpu }, report) {
  // On a GPU, 256 MiB: several times the largest cache.
  const side = isGpu ? Math.min(8192, 2 ** Math.floor(Math.log2(maximumTensorSize()) / 2)) : 256;
  const { data } = INPUTS.regression([side, side]).X;
  return solve({}, async (_, scope) => {
    const matrix = scope.own(tf.tensor2d(data, [side, side]));
    const copy = (2 * data.byteLength) / (await secondsEach(() => copyOf(matrix)));
    const factors = scope.own(tf.slice(matrix, 0, side / 4));
    const multiply = () => combineRows({ factors, matrix }, {});
    const product = (2 * factors.size * side) / (await secondsEach(multiply));

    // WebGPU uploads a tensor when a kernel first needs it. The first try fills the pools of memory.
    tf.tidy(() => void copyOf(tf.tensor(data)));
    let sent;
    const upload = await secondsOf(() => (sent = scope.own(copyOf(scope.own(tf.tensor(data))))));
    let received;
    const download = await secondsOf(async () => (received = await sent.data()));
    if (received.some((value, at) => value !== data[at])) throw new Error('The copy is wrong.');
    const [toDevice, toHost] = [upload, download].map((seconds) => data.byteLength / seconds);
    report({ kind: 'rates', copy, product, toDevice, toHost });
  });
}
