// Jobs that between them call the tensor kernels in their variants. Their sides are odd, and longer
// than a workgroup's. Each is stopped after a few iterations, since only its calls matter.
import * as tf from '@tensorflow/tfjs-core';
import { spliceRows } from '../../../kernels/tensor/image/splice-rows/index.js';
import { crossValidate, deblurImage, denoiseImage, fillImage, fit } from '../../../src/index.js';
import { FIRST_ORDER_FITS, FIRST_ORDER_LOSSES, X, y } from '../../../test/support/every-solver.js';
import { INPUTS, RESPONSES } from '../inputs.js';

const brief = { maxIterations: 8 };

const denoising = (makeImage, options) => async () => {
  const image = await makeImage();
  const mask = Uint8Array.from({ length: image.width * image.height }, (_, at) => at % 13 > 0);
  return denoiseImage(image, { ...brief, ...options, mask: options.mask && mask });
};
const colour = () => INPUTS.photograph([51, 77]);
const grey = () => INPUTS.volume([1, 47, 69]);
const volume = () => INPUTS.volume([7, 13, 37]);

const deblurring = (makeImage, options) => async () =>
  deblurImage(await makeImage(), {
    psf: { kind: 'gaussian', sigma: 0.5 },
    maxIterations: 2,
    ...options,
  });

const tuning = (size, options) => () => {
  const { X, y } = INPUTS.regression(size);
  return crossValidate(X, y, { ...brief, solver: 'fista', folds: 2, ...options });
};

/** No small image is cut into tiles, so this calls their kernel itself. */
async function spliceTiles() {
  tf.tidy(() => {
    const duals = tf.tensor(INPUTS.volume([2, 3 * 21, 37]).data, [2, 3 * 21, 37]);
    const [above, tile, below] = tf.split(duals, [17, 27, 19], 1);
    spliceRows({ above, tile, below }, { margin: 6 });
  });
}

export const SMALL_JOBS = {
  'tv in colour': denoising(colour, { method: 'tv' }),
  'bar-dct in colour': denoising(colour, { method: 'bar-dct' }),
  'tv of a volume': denoising(volume, { method: 'tv' }),
  'a lasso grid': tuning([1031, 37], { penalty: 'lasso', lambda1: [400, 100] }),
  'a fused grid': tuning([37, 1031], { penalty: 'fused-lasso', lambda1: [30, 10], lambda2: [20] }),
  'a clustered grid': tuning([37, 301], {
    penalty: 'clustered-lasso',
    lambda1: [9],
    lambda2: [0.1],
  }),
  'tv with a mask and sparsity': denoising(grey, { lambda: 0.1, sparsity: 0.02, mask: true }),
  'tv-isotropic': denoising(grey, { method: 'tv-isotropic', lambda: 0.1, maxIterations: 60 }),
  bar: denoising(grey, { method: 'bar' }),
  'bar of a volume': denoising(volume, { method: 'bar' }),
  'tv-isotropic of a volume': denoising(volume, {
    method: 'tv-isotropic',
    stack: 'volume',
    lambda: 0.1,
  }),
  'bar-dct of a volume': denoising(() => INPUTS.volume([4, 13, 37]), {
    method: 'bar-dct',
    stack: 'volume',
  }),
  deblurring: deblurring(grey, { method: 'tv' }),
  'deblurring a volume of counts': deblurring(volume, {
    stack: 'volume',
    boundary: 'periodic',
    noiseModel: 'poisson',
  }),
  fill: async () => fillImage(await INPUTS.scratched([19, 37]), { method: 'bar-dct' }),
  tiles: spliceTiles,
  'a long Cox fit'() {
    const { X, y } = INPUTS.regression([1031, 11]);
    const response = { ...RESPONSES.cox(y), strata: y.map((_, row) => Number(row % 7 > 1)) };
    return fit(X, response, { ...brief, loss: 'cox', lambda1: 1, solver: 'fista' });
  },
  ...Object.fromEntries(
    Object.entries(FIRST_ORDER_LOSSES).map(([name, [response, options]]) => [
      `a fit of ${name}`,
      () => fit(X, response, { ...brief, ...options, lambda1: 1, solver: 'fista' }),
    ]),
  ),
  ...Object.fromEntries(
    Object.entries(FIRST_ORDER_FITS).map(([name, options]) => [
      name,
      () => fit(X, y, { solver: 'fista', ...options, ...brief }),
    ]),
  ),
};
