// Pictures with and without grain, and what `bar-dct` makes of each at several beliefs that its grain is noise.
import { denoiseImage } from 'fusefit';
import sharp from 'sharp';
import { grainModel } from '../../dist/bundle/internals.js';
import { photograph } from '../../examples/support/camera.js';
import { addNoise, psnr } from '../../examples/support/landscape.js';
import { filesOf, SETS } from './sets.js';

export const BELIEFS = [0, 0.02, 0.08, 0.25, 0.55, 1];
export const GAINS = [0.9, 1.4, 2.1];
/** Added to each squared error, so that a clean picture gains little past 45 dB. */
const UNSEEN_ERROR = 2;

const inTurn = (values, index) => values[(index >> 1) % values.length];

function toGrey({ data, width, height }) {
  const luma = new Uint8ClampedArray(width * height).map(
    (_, at) => 0.3 * data[3 * at] + 0.59 * data[3 * at + 1] + 0.11 * data[3 * at + 2],
  );
  return { data: luma, width, height, channels: 1 };
}

async function shot([, scene], index) {
  const [electrons, quality] = [inTurn([150, 500, 2000], index), inTurn([0, 95, 85, 92], index)];
  const { noisy, clean } = await photograph(scene, { electrons, quality, seed: index });
  return [noisy, clean];
}

async function compressed([, clean], index) {
  const bytes = { ...clean, data: Uint8ClampedArray.from(clean.data) };
  const { data } = addNoise(bytes, inTurn([6, 12, 20], index), index);
  const jpeg = await sharp(data, { raw: clean })
    .jpeg({ quality: inTurn([60, 75, 90, 80], index) })
    .toBuffer();
  return [{ ...clean, data: new Uint8Array(await sharp(jpeg).raw().toBuffer()) }, clean];
}

/** Noise of deviation 1 in which each pixel's spreads to its neighbours, as it does when a picture is resampled. */
function spreadNoise({ width, height }, spread, seed) {
  let { data } = addNoise({ data: new Float32Array(width * height) }, 1, seed);
  for (const step of [1, width]) {
    data = data.map(
      (value, at, all) =>
        (value + spread * (all.at(at - step) + all[(at + step) % all.length])) /
        Math.hypot(1, spread, spread),
    );
  }
  return data;
}

function resampled([, clean], index) {
  const noise = spreadNoise(clean, inTurn([0.15, 0.3, 0.5, 0.4], index), index);
  const deviation = inTurn([4, 10, 20], index);
  return [{ ...clean, data: noise.map((value, at) => clean.data[at] + deviation * value) }, clean];
}

const greyed = (pair) => pair.map(toGrey);

/** Each is a set, what is done to its pictures, and the step between the pairs of files that are taken. */
export const GROUPS = {
  CC15: ['CC15', [], 1],
  PolyU: ['PolyU', [], 2],
  'clean colour': ['CBSD68, clean', [], 1],
  'simulated camera': ['CBSD68, clean', [shot], 2],
  'noise, then JPEG': ['CBSD68, clean', [compressed], 3],
  'grey CC15': ['CC15', [greyed], 1],
  'grey PolyU': ['PolyU', [greyed], 2],
  confocal: ['confocal', [], 1],
  'clean Set12': ['Set12, clean', [], 1],
  'clean grey': ['CBSD68, clean', [greyed], 1],
  'grey simulated camera': ['CBSD68, clean', [shot, greyed], 2],
  'resampled noise': ['CBSD68, clean', [greyed, resampled], 2],
};

/** The picture's evidence, and its PSNR by gain and then by belief. A drawing has no evidence. */
async function tryBeliefs([noisy, clean]) {
  const { weigh } = grainModel;
  let evidence;
  const scoreAt = async (belief, gain) => {
    grainModel.weigh = (seen) => ((evidence = seen), { belief, gain });
    const { image } = await denoiseImage(noisy, { method: 'bar-dct' });
    return -10 * Math.log10(10 ** (-psnr(image, clean) / 10) + UNSEEN_ERROR / 255 ** 2);
  };
  const unbelieved = await scoreAt(0, 1);
  const scores = GAINS.map(() => [unbelieved]);
  for (const [row, gain] of GAINS.entries())
    for (const belief of BELIEFS.slice(1)) scores[row].push(await scoreAt(belief, gain));
  grainModel.weigh = weigh;
  return { evidence, scores };
}

export async function runTrials(root, group) {
  const [name, changes, step] = GROUPS[group];
  const files = filesOf(root, SETS[name]);
  if (files.length === 0) throw new Error(`${root} has no folder ${SETS[name].folder}.`);
  const trials = [];
  for (const [index, path] of files.entries()) {
    if ((index >> 1) % step > 0) continue;
    let pair = await SETS[name].load(path, index);
    const turn = 2 * ((index >> 1) / step) + (index % 2);
    for (const change of changes) pair = await change(pair, turn);
    trials.push({ group, isAside: index % 2 === 1, ...(await tryBeliefs(pair)) });
  }
  return trials.filter(({ evidence }) => evidence);
}
