import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { denoiseImage } from 'fusefit';
import { readImage } from 'fusefit/node';
import { psnr } from '../../examples/support/landscape.js';
import { measure } from '../measure.js';
import { judged, runPeer } from '../peer.js';

const LARGE = [4000, 3000];
const SMALL = [512, 512];
const COMMAND = '../../dist/src/cli/main.js';
/** Makes a process say its peak memory as it ends. */
const SAY_PEAK =
  'data:text/javascript,process.on("exit",()=>console.log(process.resourceUsage().maxRSS))';

const script = (path) => fileURLToPath(new URL(path, import.meta.url));
const node = (...words) => execFileSync(process.execPath, words.map(String), { encoding: 'utf8' });
const middle = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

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

const coldCommand = (size, method) => () =>
  withPhotograph(size, async ({ input, output, judge }) => {
    const runs = [1, 2, 3].map(() => {
      const start = performance.now();
      const said = node(
        '--import',
        SAY_PEAK,
        script(COMMAND),
        'denoise',
        input,
        '-o',
        output,
        '--method',
        method,
      );
      return {
        seconds: (performance.now() - start) / 1000,
        peakBytes: 1024 * said.trim().split('\n').at(-1),
      };
    });
    const accuracy = (await judge())(await readImage(output));
    const ends = Object.entries(
      JSON.parse(node(script('../images/stages.js'), input, output, method)),
    );
    const stages = ends.map(
      ([name, end], at) => `${name} ${((end - (ends[at - 1]?.[1] ?? 0)) / 1000).toFixed(2)} s`,
    );
    const seconds = middle(runs.map((run) => run.seconds));
    return {
      seconds,
      cold: runs[0].seconds,
      peakBytes: runs[0].peakBytes,
      accuracy,
      note: stages.join(', '),
    };
  });

export default {
  'photograph: bar-dct on 12 megapixels, beside OpenCV': besideOpenCv,
  'photograph: the cold command on 12 megapixels, bar-dct': coldCommand(LARGE, 'bar-dct'),
  'photograph: the cold command on 12 megapixels, tv': coldCommand(LARGE, 'tv'),
  'photograph: the cold command on 12 megapixels, tv-isotropic': coldCommand(LARGE, 'tv-isotropic'),
  'photograph: the cold command on 512², tv': coldCommand(SMALL, 'tv'),
};
