// node bench/deblur-quality.js FOLDER [photographs] [volumes]
//
// What each method of deblurImage reaches with only the PSF given, on the data of docs/accuracy/deblurring.md.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { deblurImage } from 'fusefit';
import { readImage, writeImage } from 'fusefit/node';
import { addNoise, psnr } from '../examples/support/landscape.js';
import { blur, correlation, drawn, gaussian } from './images/blur.js';
import { filesOf } from './images/sets.js';
import { record, SPECIMENS } from './images/specimens.js';

/**
 * Pairs of a picture of Set12 and one of Levin's camera-shake kernels. Constants were chosen on the
 * first group.
 */
const PAIRS = {
  tuning: [
    [1, 1],
    [2, 2],
    [3, 4],
    [5, 6],
    [7, 7],
  ],
  'kept aside': [
    [4, 3],
    [6, 5],
    [8, 8],
    [9, 3],
    [10, 5],
    [11, 8],
    [12, 3],
  ],
};
const DAMAGES = {
  'noise 2.55': (blurred, seed) => addNoise(blurred, 2.55, seed),
  'noise 7.65': (blurred, seed) => addNoise(blurred, 7.65, seed),
  'noise 1 and JPEG at 85': (blurred, seed) => throughJpeg(addNoise(blurred, 1, seed), 85),
};
const PHOTONS = [50, 1000];

const [root, ...parts] = process.argv.slice(2);
if (!root) {
  console.error('Give the folder that holds the data: see docs/accuracy/deblurring.md.');
  process.exit(2);
}
const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;

async function throughJpeg(image, quality) {
  const folder = mkdtempSync(join(tmpdir(), 'fusefit-'));
  const path = join(folder, 'blurred.jpg');
  await writeImage(path, { ...image, data: Uint8ClampedArray.from(image.data) }, { quality });
  return readImage(path).finally(() => rmSync(folder, { recursive: true }));
}

/** Each trial has a `recorded` image, the `sharp` one and its `psf`. */
async function compare(title, trials, methods, score) {
  const cells = [
    `recorded ${mean(trials.map(({ recorded, sharp }) => score(recorded, sharp))).toPrecision(4)}`,
  ];
  for (const method of methods) {
    const scores = [];
    for (const { recorded, sharp, psf } of trials)
      scores.push(score((await deblurImage(recorded, { psf, method })).image, sharp));
    cells.push(`${method} ${mean(scores).toPrecision(4)}`);
  }
  console.log(`${title}: ${cells.join(', ')}`);
}

async function photographs() {
  const pictures = filesOf(root, { folder: 'Set12' });
  const shakes = filesOf(root, { folder: 'Levin09', files: /\.npy$/ });
  for (const [group, pairs] of Object.entries(PAIRS)) {
    const blurs = [];
    for (const [picture, shake] of pairs) {
      const psf = await readImage(shakes[shake - 1]);
      blurs.push({ psf, ...blur(await readImage(pictures[picture - 1]), psf) });
    }
    for (const [name, damage] of Object.entries(DAMAGES)) {
      const trials = [];
      for (const [at, own] of blurs.entries())
        trials.push({ ...own, recorded: await damage(own.blurred, at + 1) });
      await compare(`${group}, ${name}, in dB`, trials, ['bar-dct', 'tv-isotropic', 'tv'], psnr);
    }
  }
}

async function volumes() {
  const methods = ['tv-ridge', 'tv-isotropic', 'bar-dct'];
  const score = (image, sharp) => correlation(image.data, sharp.data);
  const [sharp, recorded, psf] = await Promise.all(
    filesOf(root, { folder: 'bars-25pct' }).map((path) => readImage(path)),
  );
  await compare("flowdec's bars, correlation", [{ sharp, recorded, psf }], methods, score);
  const widefield = drawn(
    [17, 17, 17],
    (z, y, x) => psf.data[((z + 16) * 64 + y + 32) * 64 + x + 32],
  );
  for (const [name, draw] of Object.entries(SPECIMENS)) {
    const trials = [widefield, gaussian([2.5, 1.2, 1.2])].flatMap((own) =>
      PHOTONS.map((peak) => ({ psf: own, ...record(draw(), own, peak) })),
    );
    await compare(`simulated ${name}, correlation`, trials, methods, score);
  }
}

for (const part of [photographs, volumes])
  if (parts.length === 0 || parts.includes(part.name)) await part();
