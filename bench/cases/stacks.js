import assert from 'node:assert/strict';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { denoiseImage } from 'fusefit';
import { denoiseFile } from 'fusefit/node';
import { psnr } from '../../examples/support/landscape.js';
import { phantom } from '../images/phantom.js';
import { writeSurvey } from '../images/survey.js';
import { measure } from '../measure.js';
import { judged, runPeer } from '../peer.js';

const NOISE = 0.1;
const TOLERANCE = 1e-3;
/** `GIGAPIXEL_SIDE=8192` gives a quick trial. The full size needs 2 GB of disk. */
const SIDE = Number(process.env.GIGAPIXEL_SIDE ?? 32_768);

const decibels = (data, clean) => `${psnr({ ...clean, data }, clean, 1).toFixed(1)} dB`;

/** The total-variation objective on a cube, in float64. */
function objective({ data: y, width: side }, x, lambda, power = 1) {
  const strides = [1, side, side ** 2];
  let total = 0;
  for (let voxel = 0; voxel < y.length; voxel++) {
    let sum = 0;
    for (const stride of strides) {
      if (Math.floor(voxel / stride) % side === side - 1) continue;
      const slope = x[voxel + stride] - x[voxel];
      sum += power === 1 ? Math.abs(slope) : slope * slope;
    }
    total += (y[voxel] - x[voxel]) ** 2 / 2 + lambda * (power === 1 ? sum : Math.sqrt(sum));
  }
  return total;
}

async function besideChambolle(lambda, bits) {
  const { clean, noisy } = phantom(256, NOISE);
  const { result, timing } = await measure(() =>
    denoiseImage(noisy, { lambda, tolerance: TOLERANCE }),
  );
  const tight = await denoiseImage(noisy, { lambda, tolerance: TOLERANCE / 20 });
  const [reached, best] = [result, tight].map(({ image }) => objective(noisy, image.data, lambda));
  assert(result.converged && 1 - best / reached <= result.gap);
  const peer = runPeer('scikit-image', 'chambolle-volume.py', {
    pixels: noisy.data,
    side: 256,
    bits,
  });
  return {
    ...timing,
    accuracy: `gap ${result.gap.toExponential(1)} in ${result.iterations} sweeps, ${decibels(result.image.data, clean)}`,
    peer: judged(peer, ({ pixels }) => `${decibels(pixels, clean)}, with no guarantee`),
    reach: 5,
  };
}

/** The same problem for both. As for a plane, fusefit is given the fewest sweeps that reach scikit-image's objective. */
async function isotropicBesideChambolle() {
  const { noisy } = phantom(256, NOISE);
  const options = { method: 'tv-isotropic', stack: 'volume', lambda: 0.1, tolerance: TOLERANCE };
  const value = (pixels) => objective(noisy, pixels, options.lambda, 2);
  const words = (pixels) => `objective ${value(pixels).toFixed(0)}`;
  const peer = runPeer('scikit-image', 'chambolle-volume.py', {
    pixels: noisy.data,
    side: 256,
    bits: 32,
  });
  const call = () => denoiseImage(noisy, options);
  const whole = await measure(call, { repeats: 1 });
  assert(whole.result.converged);
  if (!peer.missing) {
    const target = value(peer.outputs.pixels);
    options.maxIterations = 1;
    while (value((await call()).image.data) > target) options.maxIterations++;
  }
  const { result, timing } = await measure(call);
  return {
    ...timing,
    accuracy: `${words(result.image.data)} in ${result.iterations} sweeps, gap ${result.gap.toExponential(1)}`,
    note: `a gap of ${TOLERANCE} takes ${whole.timing.seconds.toFixed(1)} s, for ${words(whole.result.image.data)}`,
    peer: judged(peer, ({ pixels }) => words(pixels)),
    reach: 5,
  };
}

async function overPlanes(method) {
  const { clean, noisy } = phantom(96, NOISE);
  const { result, timing } = await measure(() => denoiseImage(noisy, { method, stack: 'volume' }), {
    repeats: 1,
  });
  const planes = await denoiseImage(noisy, { method, stack: 'planes' });
  assert(result.converged && planes.converged);
  const [volume, apart, input] = [result.image, planes.image, noisy].map(({ data }) =>
    decibels(data, clean),
  );
  return {
    ...timing,
    accuracy: `${volume}, where plane by plane gives ${apart} and the input has ${input}`,
  };
}

async function gigapixel(method) {
  const folder = mkdtempSync(join(tmpdir(), 'fusefit-bench-'));
  const run = async (width, height, tiled, repeats) => {
    const [input, output] = ['in.tif', 'out.tif'].map((name) => join(folder, name));
    await writeSurvey(input, width, height);
    const measured = await measure(() => denoiseFile(input, output, { method, tiled }), {
      repeats,
    });
    assert(measured.result.converged);
    return { ...measured, pace: (1e9 * measured.timing.seconds) / (width * height) };
  };
  try {
    // The largest goes first, so that the peak is its own.
    const [large, usual] = [await run(SIDE, SIDE, true, 0), await run(4000, 3000, false, 5)];
    const paces = `${large.pace.toFixed(0)} ns a pixel, ${(large.pace / usual.pace).toFixed(2)}× that of 12 megapixels`;
    const accuracy = `${SIDE}², gap ${large.result.gap.toExponential(1)}`;
    return { ...large.timing, accuracy, note: `${paces} (aims: within 1.5×, under 2000 MB)` };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export default {
  // 0.1 is scikit-image's default weight, and 0.05 about what is chosen for this volume.
  'volume: 256³ at λ = 0.1, beside scikit-image in float64': () => besideChambolle(0.1, 64),
  'volume: 256³ at λ = 0.1, beside scikit-image in float32': () => besideChambolle(0.1, 32),
  'volume: 256³ at λ = 0.05, beside scikit-image in float32': () => besideChambolle(0.05, 32),
  'volume: 256³ isotropic, beside scikit-image in float32': isotropicBesideChambolle,
  ...Object.fromEntries(
    ['tv', 'tv-isotropic', 'bar', 'bar-dct'].map((method) => [
      `volume: the gain over plane by plane, ${method}`,
      () => overPlanes(method),
    ]),
  ),
  'gigapixel: file to file, tv': () => gigapixel('tv'),
  'gigapixel: file to file, bar-dct': () => gigapixel('bar-dct'),
};
