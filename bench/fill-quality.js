// node bench/fill-quality.js FOLDER [WORD...]
//
// fillImage with no options, beside scikit-image's inpaint_biharmonic. The folder holds Set12 and CBSD68, of
// which the pictures that were kept aside are scored. The surfaces come with scikit-image and Matplotlib.
// Words choose among those three.
import { fillImage } from 'fusefit';
import { readImage } from 'fusefit/node';
import { biharmonic, errorsOf, makeMask, psnrOf } from './images/holes.js';
import { filesOf } from './images/sets.js';
import { runPeer } from './peer.js';

const [root, ...words] = process.argv.slice(2);
if (!root) {
  console.error('Give the folder that holds Set12 and CBSD68.');
  process.exit(2);
}
const isChosen = (name) => words.length === 0 || words.includes(name);
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

function outputsOf({ missing, outputs }) {
  if (missing) throw new Error('This needs scikit-image.');
  return outputs;
}

/** The score of each picture: ours, and scikit-image's. */
async function compare(images, maskName, score) {
  const problems = images.map((image, at) => ({ image, mask: makeMask(maskName, image, at) }));
  const theirs = outputsOf(biharmonic(problems));
  const scores = [];
  for (const [at, problem] of problems.entries()) {
    const { image } = await fillImage(problem.image, { mask: problem.mask });
    scores.push([image.data, theirs[at]].map((values) => score(values, problem)));
  }
  return scores;
}

for (const folder of ['Set12', 'CBSD68'].filter(isChosen)) {
  const paths = filesOf(root, { folder }).filter((_, at) => at % 2 === 1);
  const images = await Promise.all(paths.map((path) => readImage(path)));
  console.log(`${folder}: ${images.length} pictures. Mean PSNR, scikit-image's, and the gain`);
  for (const mask of images.length > 0 ? ['half', 'lines', 'scratches'] : []) {
    const scores = await compare(images, mask, psnrOf);
    const gains = scores.map(([ours, theirs]) => ours - theirs);
    const [ours, theirs, gain, least] = [
      ...[0, 1].map((who) => mean(scores.map((pair) => pair[who]))),
      mean(gains),
      Math.min(...gains),
    ].map((value) => value.toFixed(2));
    console.log(`  ${mask.padEnd(15)}${ours}  ${theirs}  ${gain} (least ${least})`);
  }
}

function surfaceErrors(values, problem) {
  const sizes = errorsOf(values, problem).map(Math.abs);
  const rms = Math.sqrt(mean(sizes.map((size) => size ** 2)));
  return `${rms.toPrecision(3)}, ${mean(sizes).toPrecision(3)}, ${(100 * mean(sizes.map((size) => size > 1))).toFixed(1)}%`;
}

const surfaces = isChosen('surfaces') ? outputsOf(runPeer('scikit-image', 'surfaces.py', {})) : {};
for (const [name, values] of Object.entries(surfaces)) {
  const image = { height: values[0], width: values[1], channels: 1, data: values.subarray(2) };
  console.log(`${name}: RMS error, mean error and the share off by over 1; and scikit-image's`);
  for (const mask of ['squares of 8', 'squares of 16', 'squares of 32']) {
    const [scores] = await compare([image], mask, surfaceErrors);
    console.log(`  ${mask.padEnd(15)}${scores.join(';  ')}`);
  }
}
