// node bench/image-quality.js FOLDER [WORD...]
//
// The PSNR that each method reaches with no options, on the public sets of docs/accuracy/images.md.
// Words choose sets and methods.
import { denoiseImage } from 'fusefit';
import { psnr } from '../examples/support/landscape.js';
import { filesOf, SETS } from './images/sets.js';

const METHODS = ['tv', 'bar-dct'];
/** An unchanged picture has no PSNR, and counts as this. */
const UNCHANGED = 99;

const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

function summarise(scores, isClean) {
  const parts = [scores, ...[0, 1].map((half) => scores.filter((_, index) => index % 2 === half))];
  const [all, tuning, aside] = parts.map((part) => (isClean ? median : mean)(part).toFixed(2));
  const worst = isClean ? `, lowest ${Math.min(...scores).toFixed(1)}` : '';
  return `${all}  (tuning half ${tuning}, kept aside ${aside}${worst})`;
}

const [root, ...words] = process.argv.slice(2);
if (!root) {
  console.error('Give the folder that holds the sets: see docs/accuracy/images.md.');
  process.exit(2);
}
function chosen(names) {
  const named = names.filter((name) => words.some((word) => name.includes(word)));
  return named.length > 0 ? named : names;
}

console.log('PSNR in dB: the mean, or for clean pictures the median.');
for (const name of chosen(Object.keys(SETS))) {
  const { folder, load, isClean } = SETS[name];
  const found = filesOf(root, SETS[name]);
  console.log(`${name}: ${found.length || `no folder named ${folder}, so no`} pictures`);
  const scores = {};
  for (const [index, path] of found.entries()) {
    const [noisy, clean] = await load(path, index);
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
