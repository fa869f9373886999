// node bench/image-quality.js FOLDER [WORD...]
//
// The PSNR that each method reaches with no options, on the public sets of docs/images.md. They may
// lie anywhere under FOLDER, in folders of their own names. Words choose sets and methods.
import { readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { denoiseImage } from 'fusefit';
import { readImage } from 'fusefit/node';
import { addNoise, psnr } from '../examples/support/landscape.js';

const METHODS = ['tv', 'bar-dct'];
/** An unchanged picture has no PSNR, and counts as this. */
const UNCHANGED = 99;

const pair = (clean) => async (path) => [await readImage(path), await readImage(clean(path))];
const withNoise = (deviation) => async (path, index) => {
  const clean = await readImage(path);
  const floats = { ...clean, data: Float32Array.from(clean.data) };
  return [deviation ? addNoise(floats, deviation, index) : clean, clean];
};
const meanOfShots = pair((path) => path.replace(/_real(\.\w+)$/, '_mean$1'));

const SETS = {
  CC15: { folder: 'Real_ccnoise_denoised_part', files: /_real\./, load: meanOfShots },
  PolyU: { folder: 'CroppedImages', files: /_real\./, load: meanOfShots },
  confocal: {
    folder: 'Confocal_gaussianpoisson',
    load: pair((path) => join(dirname(path), '..', 'Confocal', basename(path))),
  },
  'Set12, σ = 25': { folder: 'Set12', load: withNoise(25) },
  'CBSD68, σ = 25': { folder: 'CBSD68', load: withNoise(25) },
  'Set12, clean': { folder: 'Set12', load: withNoise(0), isClean: true },
  'CBSD68, clean': { folder: 'CBSD68', load: withNoise(0), isClean: true },
};

const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Constants are chosen on the first, third, fifth… file of a set, and the others are kept aside. */
function summarise(scores, isClean) {
  const parts = [scores, ...[0, 1].map((half) => scores.filter((_, index) => index % 2 === half))];
  const [all, tuning, aside] = parts.map((part) => (isClean ? median : mean)(part).toFixed(2));
  const worst = isClean ? `, lowest ${Math.min(...scores).toFixed(1)}` : '';
  return `${all}  (tuning half ${tuning}, kept aside ${aside}${worst})`;
}

const [root, ...words] = process.argv.slice(2);
if (!root) {
  console.error('Give the folder that holds the sets: see docs/images.md.');
  process.exit(2);
}
function chosen(names) {
  const named = names.filter((name) => words.some((word) => name.includes(word)));
  return named.length > 0 ? named : names;
}

const paths = readdirSync(root, { recursive: true }).sort();
console.log('PSNR in dB: the mean, or for clean pictures the median.');
for (const name of chosen(Object.keys(SETS))) {
  const { folder, files = /\.(png|tif)$/, load, isClean } = SETS[name];
  const found = paths.filter((path) => basename(dirname(path)) === folder && files.test(path));
  console.log(`${name}: ${found.length || `no folder named ${folder}, so no`} pictures`);
  const scores = {};
  for (const [index, path] of found.entries()) {
    const [noisy, clean] = await load(join(root, path), index);
    if (!isClean) (scores.input ??= []).push(psnr(noisy, clean));
    for (const method of chosen(METHODS)) {
      const { image } = await denoiseImage(noisy, { method });
      (scores[method] ??= []).push(Math.min(psnr(image, clean), UNCHANGED));
    }
  }
  for (const [row, values] of Object.entries(scores)) {
    console.log(`  ${row.padEnd(9)}${summarise(values, isClean)}`);
  }
}
