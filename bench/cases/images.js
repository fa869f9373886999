import assert from 'node:assert/strict';
import { denoiseImage } from 'fusefit';
import { addNoise, psnr } from '../../examples/support/landscape.js';
import { lowerBound, objective } from '../images/objective.js';
import { noisyLandscape, noisyPhotograph, repeated } from '../images/pictures.js';
import { compareSizes, compareThreads, measure } from '../measure.js';
import { judged, runPeer } from '../peer.js';

const TOLERANCE = 1e-4;
const RETINA = { name: 'retina', side: 1024, lambda: 0.05, boundIterations: 300 };
const CAMERA = { name: 'camera', side: 512, lambda: 0.15, boundIterations: 1500 };
/** scikit-image's default `weight`. */
const CHAMBOLLE_LAMBDA = 0.1;

const certified = ({ gap, converged }) => (assert(converged), `gap ${gap.toExponential(1)}`);

function runChambolle({ data, width, height, channels }, bits) {
  return runPeer('scikit-image', 'chambolle.py', {
    pixels: data,
    shape: [height, width, channels],
    bits,
  });
}

/** Times the photograph, and gives a check of any solution against an independent bound. */
async function solvePhotograph({ name, side, lambda, boundIterations }) {
  const { image, note } = noisyPhotograph(name, side);
  const { result, timing } = await measure(() => denoiseImage(image, { lambda }), { repeats: 21 });
  const bound = lowerBound(image, lambda, boundIterations);
  const check = (pixels) => {
    const excess = objective(image, pixels, lambda) / bound - 1;
    assert(excess <= TOLERANCE * (1 + 1e-3), `${excess} above the bound`);
    return `within ${excess.toExponential(1)} of the optimum`;
  };
  return { image, bound, check, row: { ...timing, accuracy: check(result.image.data), note } };
}

async function besideProxTv(photograph, reach) {
  const { image, bound, check, row } = await solvePhotograph(photograph);
  const inputs = {
    pixels: image.data,
    width: image.width,
    lambda: photograph.lambda,
    target: bound * (1 + TOLERANCE),
  };
  const peer = judged(
    runPeer('proxTV', 'proxtv-2d.py', inputs),
    ({ pixels, method, iterations }) =>
      `${check(pixels)}, by ${iterations} iterations of ${String.fromCharCode(...method)}`,
  );
  return { ...row, peer, reach };
}

async function besideChambolle(bits) {
  const { image, row } = await solvePhotograph(RETINA);
  const peer = judged(runChambolle(image, bits), () => 'another objective, with no guarantee');
  return { ...row, peer, reach: 8 };
}

async function isotropicColour() {
  const image = noisyLandscape(2448, 1632);
  const value = (pixels) => objective(image, pixels, CHAMBOLLE_LAMBDA, true);
  const options = { method: 'tv-isotropic', lambda: CHAMBOLLE_LAMBDA, colorSpace: 'separate' };
  const peer = runChambolle(image, 32);

  // fusefit gets the fewest iterations that reach the target, as proxTV does in the other cases.
  const target = peer.missing ? undefined : value(peer.outputs.pixels);
  const call = () => denoiseImage(image, options);
  if (target) {
    options.maxIterations = 1;
    while (value((await call()).image.data) > target) options.maxIterations++;
  }
  const { result, timing } = await measure(call);
  const words = (pixels) => `objective ${value(pixels).toFixed(0)}`;
  const accuracy = `${words(result.image.data)} in ${result.iterations} sweeps, gap ${result.gap.toExponential(1)}`;
  return { ...timing, accuracy, peer: judged(peer, ({ pixels }) => words(pixels)), reach: 15 };
}

async function choosingLambda() {
  const image = repeated(noisyPhotograph('retina', 1024).image, 4);
  const { result, timing } = await measure(() => denoiseImage(image));
  const given = await measure(() => denoiseImage(image, { lambda: result.lambda }));
  const added = timing.seconds / given.timing.seconds - 1;
  const note = `choosing adds ${(100 * added).toFixed(0)}% to the solve (aim: at most 100%)`;
  return { ...timing, accuracy: certified(result), note };
}

async function hundredMegapixels(Type, white) {
  const { image } = noisyPhotograph(RETINA.name, RETINA.side);
  image.data = Type.from(image.data, (value) => value * white);
  const runs = [];
  // The largest goes first, so that the peak is its own.
  for (const megapixels of [100, 10, 1]) {
    const large = repeated(image, megapixels);
    const lambda = RETINA.lambda * white;
    const call = async () => certified(await denoiseImage(large, { lambda }));
    runs.push({ megapixels, ...(await measure(call, { repeats: megapixels === 1 ? 21 : 3 })) });
  }
  const perPixel = runs.map(({ timing, megapixels }) =>
    ((1000 * timing.seconds) / megapixels).toFixed(1),
  );
  const note = `${perPixel.join(', ')} ns a pixel at 100, 10 and 1 megapixels (aims: within 1.5×, under 2500 MB)`;
  return { ...runs[0].timing, accuracy: runs[0].result, note };
}

async function barMegapixel() {
  const level = (x, y) =>
    Math.hypot((x % 250) - 125, (y % 250) - 125) < 80 ? 0.8 : x % 500 < 250 ? 0.2 : 0.45;
  const data = Float32Array.from({ length: 1e6 }, (_, pixel) =>
    level(pixel % 1000, Math.floor(pixel / 1000)),
  );
  const clean = { data, width: 1000, height: 1000, channels: 1 };
  const noisy = addNoise(clean, 0.05);
  const { result, timing } = await measure(() => denoiseImage(noisy, { method: 'bar' }), {
    repeats: 3,
  });
  const [bar, tv] = [result, await denoiseImage(noisy)].map(({ image }) => psnr(image, clean, 1));
  assert(result.converged && bar > tv + 3);
  return { ...timing, accuracy: `${bar.toFixed(1)} dB, where tv gives ${tv.toFixed(1)} dB` };
}

export default {
  'image: retina 1024², beside proxTV': () => besideProxTv(RETINA, 25),
  'image: camera 512², beside proxTV': () => besideProxTv(CAMERA, 20),
  'image: retina 1024², beside scikit-image in float64': () => besideChambolle(64),
  'image: retina 1024², beside scikit-image in float32': () => besideChambolle(32),
  'image: isotropic, 4 megapixels in colour': isotropicColour,
  'image: retina 1024², two threads': () => {
    const { image } = noisyPhotograph(RETINA.name, RETINA.side);
    const check = (two, one) => (
      assert.deepEqual(two.image.data, one.image.data),
      'the same pixels'
    );
    return compareThreads(() => denoiseImage(image, { lambda: RETINA.lambda }), check, {
      repeats: 21,
      reach: 1.7,
    });
  },
  'image: choosing lambda at 4 megapixels': choosingLambda,
  'image: 100 megapixels of 8-bit grey': () => hundredMegapixels(Uint8ClampedArray, 255),
  'image: 100 megapixels of float32 grey': () => hundredMegapixels(Float32Array, 1),
  'image: ten times the size, colour with no options': () =>
    compareSizes((scale) => {
      const image = noisyLandscape(
        ...[1200, 800].map((side) => Math.round(side * Math.sqrt(scale))),
      );
      return () => denoiseImage(image);
    }, certified),
  'image: BAR, a megapixel': barMegapixel,
};
