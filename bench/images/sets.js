// The public sets of docs/accuracy/images.md. They may lie anywhere under one folder, in folders of their own names.
import { readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { readImage } from 'fusefit/node';
import { addNoise } from '../../examples/support/landscape.js';

const pair = (clean) => async (path) => [await readImage(path), await readImage(clean(path))];
const withNoise = (deviation) => async (path, index) => {
  const clean = await readImage(path);
  const floats = { ...clean, data: Float32Array.from(clean.data) };
  return [deviation ? addNoise(floats, deviation, index) : clean, clean];
};
const meanOfShots = pair((path) => path.replace(/_real(\.\w+)$/, '_mean$1'));

/** `load` gives a noisy picture and the clean one. */
export const SETS = {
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

/** Constants are chosen on the first, third, fifth… of these, and the others are kept aside. */
export function filesOf(root, { folder, files = /\.(png|tif)$/ }) {
  return readdirSync(root, { recursive: true })
    .sort()
    .filter((path) => basename(dirname(path)) === folder && files.test(path))
    .map((path) => join(root, path));
}
