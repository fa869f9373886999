import assert from 'node:assert/strict';
import { denoiseImage } from 'fusefit';
import { readImage } from 'fusefit/node';
import { runScript, withPhotograph } from '../images/photograph.js';
import { coldCommand, measure } from '../measure.js';
import { judged, runPeer } from '../peer.js';

const LARGE = [4000, 3000];
const SMALL = [512, 512];

const besideOpenCv = () =>
  withPhotograph(LARGE, async ({ input, judge }) => {
    const noisy = await readImage(input);
    const { result, timing } = await measure(() => denoiseImage(noisy, { method: 'bar-dct' }), {
      repeats: 5,
    });
    const inputs = {
      pixels: noisy.data,
      shape: [noisy.height, noisy.width],
      strength: result.noise,
    };
    const check = await judge();
    const peer = judged(runPeer('OpenCV', 'nl-means.py', inputs), ({ pixels }) =>
      check({ data: pixels }, -Infinity),
    );
    return { ...timing, accuracy: check(result.image), peer, reach: 18 };
  });

/** `spoil` may change the pixels first. */
const alone =
  (size, options, { spoil, leastGain }) =>
  () =>
    withPhotograph(size, async ({ input, judge }) => {
      const noisy = await readImage(input);
      spoil?.(noisy.data);
      const { result, timing } = await measure(() => denoiseImage(noisy, options), { repeats: 3 });
      assert(result.converged);
      return { ...timing, accuracy: (await judge())(result.image, leastGain) };
    });

function addHotPixels(samples) {
  for (let at = 0; at < samples.length; at += 101) samples[at] = 255;
}

const wholeCommand = (size, method) => () =>
  withPhotograph(size, async ({ input, output, judge }) => {
    const { timing } = coldCommand('denoise', input, '-o', output, '--method', method);
    const accuracy = (await judge())(await readImage(output));
    const ends = Object.entries(JSON.parse(runScript('stages.js', input, output, method)));
    const stages = ends.map(
      ([name, end], at) => `${name} ${((end - (ends[at - 1]?.[1] ?? 0)) / 1000).toFixed(2)} s`,
    );
    return { ...timing, accuracy, note: stages.join(', ') };
  });

export default {
  'photograph: bar-dct on 12 megapixels, beside OpenCV': besideOpenCv,
  'photograph: bar-dct on 12 megapixels, with impulses': alone(
    LARGE,
    { method: 'bar-dct', impulses: true },
    { spoil: addHotPixels },
  ),
  // bar posterises a photograph, which can cost more than removing the noise gains.
  'photograph: bar on 5 megapixels': alone(
    [2592, 1944],
    { method: 'bar' },
    { leastGain: -Infinity },
  ),
  'photograph: the cold command on 12 megapixels, bar-dct': wholeCommand(LARGE, 'bar-dct'),
  'photograph: the cold command on 12 megapixels, tv': wholeCommand(LARGE, 'tv'),
  'photograph: the cold command on 12 megapixels, tv-isotropic': wholeCommand(
    LARGE,
    'tv-isotropic',
  ),
  'photograph: the cold command on 512², tv': wholeCommand(SMALL, 'tv'),
};
