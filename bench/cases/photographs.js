import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { denoiseImage } from 'fusefit';
import { readImage } from 'fusefit/node';
import { psnr } from '../../examples/support/landscape.js';
import { coldCommand, measure } from '../measure.js';
import { judged, runPeer } from '../peer.js';

const LARGE = [4000, 3000];
const SMALL = [512, 512];

const script = (path) => fileURLToPath(new URL(path, import.meta.url));
const node = (...words) => execFileSync(process.execPath, words.map(String), { encoding: 'utf8' });

async function withPhotograph(size, work) {
  const folder = mkdtempSync(join(tmpdir(), 'fusefit-bench-'));
  try {
    node(script('../images/shoot.js'), folder, ...size);
    const [input, output] = ['noisy.jpg', 'denoised.jpg'].map((name) => join(folder, name));
    const judge = async () => {
      const [noisy, clean] = [await readImage(input), await readImage(join(folder, 'clean.tiff'))];
      return (image, leastGain = 1) => {
        const [before, after] = [noisy, image].map((pixels) => psnr(pixels, clean));
        assert(after > before + leastGain);
        return `${before.toFixed(2)} to ${after.toFixed(2)} dB`;
      };
    };
    return await work({ input, output, judge });
  } finally {
    rmSync(folder, { recursive: true });
  }
}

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
    return { ...timing, accuracy: check(result.image), peer, reach: 8 };
  });

const wholeCommand = (size, method) => () =>
  withPhotograph(size, async ({ input, output, judge }) => {
    const { timing } = coldCommand('denoise', input, '-o', output, '--method', method);
    const accuracy = (await judge())(await readImage(output));
    const ends = Object.entries(
      JSON.parse(node(script('../images/stages.js'), input, output, method)),
    );
    const stages = ends.map(
      ([name, end], at) => `${name} ${((end - (ends[at - 1]?.[1] ?? 0)) / 1000).toFixed(2)} s`,
    );
    return { ...timing, accuracy, note: stages.join(', ') };
  });

export default {
  'photograph: bar-dct on 12 megapixels, beside OpenCV': besideOpenCv,
  'photograph: the cold command on 12 megapixels, bar-dct': wholeCommand(LARGE, 'bar-dct'),
  'photograph: the cold command on 12 megapixels, tv': wholeCommand(LARGE, 'tv'),
  'photograph: the cold command on 12 megapixels, tv-isotropic': wholeCommand(
    LARGE,
    'tv-isotropic',
  ),
  'photograph: the cold command on 512², tv': wholeCommand(SMALL, 'tv'),
};
