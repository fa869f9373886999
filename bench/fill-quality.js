// node bench/fill-quality.js FOLDER [WORD...]
//
// fillImage with no options, beside scikit-image's inpaint_biharmonic. The folder holds the sets that
// docs/accuracy/images.md lists. Words choose among Set12, CBSD68, Kodak24, McMaster and surfaces.
import { parse } from 'node:path';
import { fillImage } from 'fusefit';
import { readImage } from 'fusefit/node';
import { biharmonic, edgePlacesOf, errorsOf, makeMask, psnrOf } from './images/holes.js';
import { filesOf } from './images/sets.js';
import { runPeer } from './peer.js';

const [root, ...words] = process.argv.slice(2);
if (!root) {
  console.error('Give the folder that holds the sets.');
  process.exit(2);
}
const isChosen = (name) => words.length === 0 || words.includes(name);
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

function outputsOf({ missing, outputs }) {
  if (missing) throw new Error('This needs scikit-image.');
  return outputs;
}

/** The score of each problem: ours, and scikit-image's. */
async function compare(problems, score) {
  const theirs = outputsOf(biharmonic(problems));
  const scores = [];
  for (const [at, problem] of problems.entries()) {
    const { image } = await fillImage(problem.image, { mask: problem.mask });
    scores.push([image.data, theirs[at]].map((values) => score(values, problem)));
  }
  return scores;
}

// Constants were chosen on the first, third, fifth… of Set12 and CBSD68. Samples of the rest keep the run short.
const STRIDES = { Set12: 2, CBSD68: 8, Kodak24: 6, McMaster: 4 };

for (const folder of Object.keys(STRIDES).filter(isChosen)) {
  const paths = filesOf(root, { folder }).filter((_, at) => at % STRIDES[folder] === 1);
  const images = await Promise.all(paths.map((path) => readImage(path)));
  console.log(`${folder}: ${images.length} pictures. Mean PSNR, scikit-image's, and the gain`);
  for (const mask of images.length > 0 ? ['half', 'lines', 'scratches'] : []) {
    const problems = images.map((image, at) => ({ image, mask: makeMask(mask, image, at) }));
    const scores = await compare(problems, psnrOf);
    const gains = scores.map(([ours, theirs]) => ours - theirs);
    const [ours, theirs, gain, least] = [
      ...[0, 1].map((who) => mean(scores.map((pair) => pair[who]))),
      mean(gains),
      Math.min(...gains),
    ].map((value) => value.toFixed(2));
    console.log(`  ${mask.padEnd(15)}${ours}  ${theirs}  ${gain} (least ${least})`);
  }
}

/** Those that come with scikit-image and Matplotlib, and the pictures in a folder `depth`, where 0 is unknown. */
async function loadSurfaces() {
  const surfaces = Object.entries(outputsOf(runPeer('scikit-image', 'surfaces.py', {}))).map(
    ([name, values]) => [
      name,
      { height: values[0], width: values[1], channels: 1, data: values.subarray(2) },
    ],
  );
  for (const path of filesOf(root, { folder: 'depth' })) {
    const image = await readImage(path);
    const data = Float32Array.from(image.data, (value) => value || NaN);
    surfaces.push([parse(path).name, { ...image, data }]);
  }
  return surfaces;
}

function describe(scores) {
  const sizes = scores.flatMap(({ errors }) => errors.map(Math.abs));
  const blurred = scores.flatMap(({ places }) => places.map((at) => at > 0.25 && at < 0.75));
  const rms = Math.sqrt(mean(sizes.map((size) => size ** 2)));
  return `${rms.toPrecision(3)}, ${mean(sizes).toPrecision(3)}, ${(100 * mean(blurred)).toFixed(0)}%`;
}

for (const [name, image] of isChosen('surfaces') ? await loadSurfaces() : []) {
  console.log(`${name}: RMS error, mean error and the share of edges blurred; and scikit-image's`);
  const masks = ['squares of 8', 'squares of 16', 'squares of 32'];
  const scores = await compare(
    masks.map((mask) => ({ image, mask: makeMask(mask, image) })),
    (values, problem) => ({
      errors: errorsOf(values, problem),
      places: edgePlacesOf(values, problem),
    }),
  );
  const rows = [...masks.map((mask, at) => [mask, [scores[at]]]), ['together', scores]];
  for (const [label, pairs] of rows) {
    const cells = [0, 1].map((who) => describe(pairs.map((pair) => pair[who])));
    console.log(`  ${label.padEnd(15)}${cells.join(';  ')}`);
  }
}
