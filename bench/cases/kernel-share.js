// The share of a call that is outside tensor kernels, which no GPU can shorten.
import assert from 'node:assert/strict';
import * as tf from '@tensorflow/tfjs-core';
import { denoiseImage } from 'fusefit';
import { readImage } from 'fusefit/node';
import { withPhotograph } from '../images/photograph.js';
import { measure } from '../measure.js';

const FIVE_MEGAPIXELS = [2736, 1824];
const REPEATS = 5;

/** Our own kernels count as inside. So a stock operation, or a copy to or from one, would count against us. */
async function shareOutside(call) {
  const engine = tf.engine();
  const { runKernel } = engine;
  let inside = 0;
  engine.runKernel = (name, ...rest) => {
    const start = performance.now();
    const outputs = runKernel.call(engine, name, ...rest);
    if (name.startsWith('Fusefit')) inside += performance.now() - start;
    return outputs;
  };
  const start = performance.now();
  await call().finally(() => (engine.runKernel = runKernel));
  assert(inside > 0);
  return 1 - inside / (performance.now() - start);
}

const onOneThread = (method) => () =>
  withPhotograph(FIVE_MEGAPIXELS, async ({ input, judge }) => {
    const noisy = await readImage(input);
    const call = () => denoiseImage(noisy, { method });
    const { result, timing } = await measure(call, { repeats: REPEATS, threads: 1 });
    const shares = [];
    while (shares.length < REPEATS) shares.push(await shareOutside(call));
    const median = shares.sort((a, b) => a - b)[REPEATS >> 1];
    const note = `${(100 * median).toFixed(1)}% of the call is outside tensor kernels (aim: at most 3%), with ${result.iterations} iterations`;
    return { ...timing, accuracy: (await judge())(result.image), note };
  });

export default {
  'outside kernels: bar-dct on 5 megapixels, one thread': onOneThread('bar-dct'),
  'outside kernels: tv on 5 megapixels, one thread': onOneThread('tv'),
};
